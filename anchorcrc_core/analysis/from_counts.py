"""The analysis of a study's counts: each table's, and then the whole study's."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import TypeVar

from anchorcrc_core.analysis.breakdown import break_down
from anchorcrc_core.analysis.comparing import compare, trend
from anchorcrc_core.analysis.notices import (
    comparison_notices,
    origin_notices,
    paper_notices,
    tier_notices,
)
from anchorcrc_core.analysis.notices.robustness_notices import beside_a_correction
from anchorcrc_core.analysis.paper import with_the_papers_methods
from anchorcrc_core.analysis.result import Analysis, GroupedAnalysis, PeriodAnalysis, Result
from anchorcrc_core.analysis.robustness import with_robustness
from anchorcrc_core.analysis.settings import Settings
from anchorcrc_core.analysis.stratification import Stratification
from anchorcrc_core.analysis.subgroups import with_subgroups
from anchorcrc_core.analysis.values import Breakdown, Comparison, EstimatorRow, Trend, known
from anchorcrc_core.model import checks
from anchorcrc_core.model.notice import Notice
from anchorcrc_core.model.study_counts import StudyCounts

LONG_ANALYSIS = 200  # From so many tiers on, people wait long enough to want to see progress.

_NO_ESTIMATE = EstimatorRow("ml", "finite_population", None, None, None)

Kind = TypeVar("Kind", bound=Result)


def analyze_counts(
    data: StudyCounts,
    settings: Settings,
    *,
    rng: checks.Seed = None,
    earlier: Result | None = None,
    progress: Callable[[str], object] = lambda step: None,
) -> Result:
    """Estimate the case count from a study's counts.

    ``rng`` is used if the settings have no seed. Whatever has not changed since the ``earlier``
    result is taken from it. ``progress`` is told of each step, in words.
    """
    require_reviews(data)
    _check_reference(data, settings.reference)
    rng = rng if settings.seed is None else settings.seed
    analysed = Stratification.of(data)
    if data.by:
        result = _several_tables(
            data, analysed, settings, rng=rng, earlier=earlier, progress=progress
        )
    else:
        result = _one_table(data, analysed, settings, rng)
    return _with_its_origin(with_subgroups(result))


def _with_its_origin(result: Result) -> Result:
    return replace(result, warnings=(*origin_notices.about(result.data), *result.warnings))


def require_reviews(data: StudyCounts) -> None:
    if not data.reviewed:
        waiting = (
            f"None of the {data.drawn:,} charts drawn has been read yet, so there is no estimate."
        )
        raise checks.InputError(waiting if data.pending else paper_notices.NOBODY_REVIEWED.message)


def _check_reference(data: StudyCounts, reference: str | None) -> None:
    if reference is None or (data.by and reference in data.part_labels):
        return
    choices = f"it must be one of the {data.by}s: {checks.listed(data.part_labels)}"
    reason = choices if data.by else "a comparison needs groups or periods"
    raise checks.InputError(f"The reference is {checks.quoted(reference)}; {reason}.")


def _several_tables(
    data: StudyCounts,
    analysed: Stratification,
    settings: Settings,
    *,
    rng: checks.Seed,
    earlier: Result | None,
    progress: Callable[[str], object],
) -> Result:
    is_alike = (
        earlier and settings.seed is not None and bool(earlier.data.parts) == bool(data.parts)
    )
    done = earlier.table_results.values() if earlier and is_alike else ()
    kept = {(each.data, each.stratification, each.settings): each for each in done}
    tables: dict[str, Result] = {}
    for (label, counts), strata in zip(data.apart().items(), analysed.apart(data), strict=True):
        alone = replace(settings, reference=None, sampling=counts.sampling or settings.sampling)
        if not (table := kept.get((counts, strata, alone))):
            table = _table_among_others(counts, strata, alone, rng)
            table = _with_its_origin(table) if data.parts else table
        tables[label] = table
        progress(f"Worked out {len(tables)} of {len(data.part_labels)} {data.by}s")
    progress(f"Putting the {data.by}s together")
    whole: Result
    if data.is_series:
        shares = [each.share for each in tables.values()]
        slope = trend(shares, data.timeline, settings.confidence_level)
        whole = PeriodAnalysis(
            data, settings, analysed, trend=slope, group_trends=_group_trends(data, tables)
        )
    else:
        whole = _counted(GroupedAnalysis, data, analysed, settings)
        whole = whole if whole.headline else replace(whole, breakdown=Breakdown())
    whole = replace(whole, table_results={label: tables[label] for label in data.ordered_labels})
    whole = replace(whole, comparisons=_comparisons(whole, earlier))
    return _finished(_warned(whole, comparison_notices.about_the_tables(whole)))


def _group_trends(data: StudyCounts, periods: Mapping[str, Result]) -> dict[str, Trend | None]:
    """Each over the periods that have that group."""
    places, trends = dict(zip(data.part_labels, data.timeline.places, strict=True)), {}
    for group in dict.fromkeys(data.group_labels):
        own = [period for period, label in data.within if label == group]
        tables = [periods[period].groups.get(group) for period in own]
        timeline = replace(data.timeline, places=tuple(places[period] for period in own))
        level = periods[own[0]].settings.confidence_level
        trends[group] = trend([table.share if table else None for table in tables], timeline, level)
    return trends


def _comparisons(whole: Result, earlier: Result | None) -> dict[str, Comparison]:
    reference, kept = whole.table_results[whole.reference], {}
    level = whole.settings.confidence_level
    if earlier and earlier.table_results.get(earlier.reference) is reference:
        kept = {earlier.table_results[label]: each for label, each in earlier.comparisons.items()}
    return {
        label: kept.get(table) or Comparison(*compare(table.share, reference.share, level))
        for label, table in whole.table_results.items()
        if label != whole.reference
    }


def _counted(
    kind: type[Kind], data: StudyCounts, analysed: Stratification, settings: Settings
) -> Kind:
    """What any list of strata gives."""
    level, row = settings.confidence_level, _NO_ESTIMATE
    if cases := analysed.count(level):
        se = known(analysed.cases.standard_error)
        row = replace(row, estimate=cases.estimate, se=se, limits=(cases.low, cases.high))
    return kind(data, settings, analysed, cases, rows=(row,), breakdown=break_down(analysed, level))


def _warned(result: Kind, warnings: Iterable[Notice]) -> Kind:
    return replace(result, warnings=(*result.warnings, *warnings))


def _finished(result: Kind) -> Kind:
    result = with_robustness(result)
    result = _warned(
        result, [*paper_notices.about_the_result(result), *tier_notices.about_the_design(result)]
    )
    if not result.corrected:
        return result
    return replace(result, warnings=tuple(map(beside_a_correction, result.warnings)))


def _one_table(
    data: StudyCounts, analysed: Stratification, settings: Settings, rng: checks.Seed
) -> Analysis:
    result = _counted(Analysis, data, analysed, settings)
    if result.headline:
        result = replace(result, tiers=analysed.by_tier(settings.confidence_level))
    if cells := data.cells_alone:
        return _finished(with_the_papers_methods(result, cells, checks.generator(rng)))
    return _finished(_warned(result, tier_notices.about_the_tiers(analysed)))


def _table_among_others(
    data: StudyCounts, analysed: Stratification, settings: Settings, rng: checks.Seed
) -> Result:
    if not data.reviewed:
        warnings = (paper_notices.NOBODY_REVIEWED,)
        return Analysis(data, settings, analysed, rows=(_NO_ESTIMATE,), warnings=warnings)
    if data.by:
        return _several_tables(
            data, analysed, settings, rng=rng, earlier=None, progress=lambda step: None
        )
    # The draws of 200 groups would fill the memory, and the seed brings any group's back.
    return replace(_one_table(data, analysed, settings, rng), _posterior=None)
