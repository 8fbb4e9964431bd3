"""The analysis of a study's counts: each table's, and then the whole study's."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import TypeVar

from anchorcrc_core.analysis.breakdown import break_down
from anchorcrc_core.analysis.comparing import compare, trend
from anchorcrc_core.analysis.notices import comparison_notices, paper_notices, tier_notices
from anchorcrc_core.analysis.paper import with_the_papers_methods
from anchorcrc_core.analysis.result import Analysis, GroupedAnalysis, PeriodAnalysis, Result
from anchorcrc_core.analysis.robustness import with_robustness
from anchorcrc_core.analysis.settings import Settings
from anchorcrc_core.analysis.stratification import Stratification
from anchorcrc_core.analysis.values import Breakdown, Comparison, Row
from anchorcrc_core.model import checks
from anchorcrc_core.model.notice import Notice
from anchorcrc_core.model.strata import StudyCounts

LONG_ANALYSIS = 200  # From so many tiers on, people wait long enough to want to see progress.

Kind = TypeVar("Kind", bound=Result)


def analyze_counts(
    data: StudyCounts,
    settings: Settings,
    *,
    rng: checks.Seed = None,
    earlier: Result | None = None,
    progress: Callable[[str], object] = lambda step: None,
) -> Result:
    """``rng`` stands in for a seed that the settings lack. ``earlier`` lends what has not changed.

    ``progress`` is told of each step, in words.
    """
    if not data.reviewed:
        raise checks.InputError(paper_notices.NOBODY_REVIEWED.message)
    _check_reference(data, settings.reference)
    rng = rng if settings.seed is None else settings.seed
    analysed = Stratification.of(data)
    if not data.by:
        return _one_table(data, analysed, settings, rng)
    members: dict[str, Result] = {}
    for label, member in _members(data, analysed, replace(settings, reference=None), rng, earlier):
        members[label] = member
        progress(f"Worked out {len(members)} of {len(data.labels)} {data.by}s")
    progress(f"Putting the {data.by}s together")
    whole: Result
    if data.by == "period":
        slope = trend(list(members.values()), data.timeline)
        whole = PeriodAnalysis(data, settings, analysed, trend=slope)
    else:
        whole = _counted(GroupedAnalysis, data, analysed, settings)
        whole = whole if whole.headline else replace(whole, breakdown=Breakdown())
    whole = replace(whole, members={label: members[label] for label in data.ordered_labels})
    whole = replace(whole, comparisons=_comparisons(whole, earlier))
    return _finished(_warned(whole, comparison_notices.about_the_members(whole)))


def _check_reference(data: StudyCounts, reference: str | None) -> None:
    if reference is None or (data.by and reference in data.labels):
        return
    choices = f"it must be one of the {data.by}s: {checks.listed(data.labels)}"
    reason = choices if data.by else "a comparison needs groups or periods"
    raise checks.InputError(f"The reference is {checks.quoted(reference)}; {reason}.")


def _members(
    data: StudyCounts,
    analysed: Stratification,
    settings: Settings,
    rng: checks.Seed,
    earlier: Result | None,
) -> Iterator[tuple[str, Result]]:
    done = earlier.members.values() if earlier and settings.seed is not None else ()
    kept = {(each.data, each.stratification): each for each in done if each.settings == settings}
    # Each table came in the study's rounds, which limit what holds for it.
    own = (
        replace(
            StudyCounts.one(table), rounds=data.rounds, draw=data.draw, no_overlap=data.no_overlap
        )
        for table in data.tables
    )
    for label, counts, strata in zip(data.labels, own, analysed.apart(), strict=True):
        yield label, kept.get((counts, strata)) or _member(counts, strata, settings, rng)


def _comparisons(whole: Result, earlier: Result | None) -> dict[str, Comparison]:
    reference, kept = whole.members[whole.reference], {}
    if earlier and earlier.members.get(earlier.reference) is reference:
        kept = {earlier.members[label]: each for label, each in earlier.comparisons.items()}
    return {
        label: kept.get(member) or compare(member, reference)
        for label, member in whole.members.items()
        if label != whole.reference
    }


def _counted(
    kind: type[Kind], data: StudyCounts, analysed: Stratification, settings: Settings
) -> Kind:
    """What any list of strata gives."""
    level = settings.confidence_level
    cases, distribution = analysed.count(level)
    row = Row("ml", "finite_population", None, None, None)
    if cases:
        limits = cases.low, cases.high
        row = replace(row, estimate=cases.estimate, se=analysed.standard_error, limits=limits)
    breakdown = break_down(analysed, level)
    return kind(data, settings, analysed, cases, (row,), breakdown, (), distribution)


def _warned(result: Kind, warnings: Iterable[Notice]) -> Kind:
    return replace(result, warnings=(*result.warnings, *warnings))


def _finished(result: Kind) -> Kind:
    result = with_robustness(result)
    return _warned(
        result, [*paper_notices.about_the_result(result), *tier_notices.about_the_design(result)]
    )


def _one_table(
    data: StudyCounts, analysed: Stratification, settings: Settings, rng: checks.Seed
) -> Analysis:
    result, (table,) = _counted(Analysis, data, analysed, settings), data.tables
    if result.headline:
        result = replace(result, tiers=result.stratification.by_tier(settings.confidence_level))
    if cells := table.paper_cells:
        result = with_the_papers_methods(result, cells, checks.generator(rng))
    else:
        result = _warned(result, tier_notices.about_the_tiers(analysed))
    return _finished(result)


def _member(
    data: StudyCounts, analysed: Stratification, settings: Settings, rng: checks.Seed
) -> Analysis:
    if not data.reviewed:
        row = Row("ml", "finite_population", None, None, None)
        warnings = (paper_notices.NOBODY_REVIEWED,)
        return Analysis(data, settings, analysed, rows=(row,), warnings=warnings)
    # The draws of 200 groups would fill the memory, and the seed brings any group's back.
    return replace(_one_table(data, analysed, settings, rng), _posterior=None)
