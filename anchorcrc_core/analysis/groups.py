"""Estimates by group, and a total that holds when groups were sampled at different rates."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from anchorcrc_core import checks
from anchorcrc_core.analysis import notices
from anchorcrc_core.analysis.breakdown import break_down
from anchorcrc_core.analysis.result import (
    Analysis,
    Breakdown,
    GroupedAnalysis,
    Headline,
    Result,
    Row,
    known,
)
from anchorcrc_core.analysis.settings import DEFAULT_DRAWS, Settings
from anchorcrc_core.analysis.single import analyze_table
from anchorcrc_core.counts import MAX_GROUPS, CellCounts, Counts, Tables, as_tables, pooled
from anchorcrc_core.methods import estimators
from anchorcrc_core.methods.distribution import Distribution
from anchorcrc_core.methods.finite_population import total_over_groups
from anchorcrc_core.notice import Notice

_ABOUT_GROUPS = {
    "ppv_not_estimable": "No signalled record was reviewed in {}, so half of the signals there are "
    "assumed true, which is a guess that can bias the total. Review some, or merge with a like group.",
    "no_missed_cases_found": "Review found no case without a signal in {}, so no missed cases are "
    "counted there, though there may be some. Lean on the total's upper limit.",
    "not_simple_random_sample": "The sample does not look like a simple random one in {}. The "
    "total holds if signalled records had their own sampling rate; otherwise check the records.",
}


def analyze_groups(
    groups: Mapping[str, CellCounts],
    *,
    confidence_level: float = 0.95,
    known_ppv: float | None = None,
    draws: int = DEFAULT_DRAWS,
    rng: checks.Seed = 0,
    headline: str = "paper",
    sampling: str = "simple",
    imputation: str = "unconfirmed",
) -> GroupedAnalysis:
    """Analyse each group as :func:`analyze` would, and add up the groups' ML estimates.

    The total's interval is always the finite-population one, and its SE is design-based.
    """
    seed = None if isinstance(rng, np.random.Generator) else rng
    settings = Settings(confidence_level, known_ppv, draws, seed, headline, sampling, imputation)
    return _analyze_groups(groups, settings, rng)


def analyze_counts(counts: Counts, settings: Settings) -> Result:
    """The analysis that suits these counts: of one table, or by group."""
    if isinstance(counts, CellCounts):
        return analyze_table(counts, settings, checks.generator(settings.seed))
    return _analyze_groups(counts, settings, settings.seed)


def counts_of(result: Result) -> Counts:
    """The counts that :func:`analyze_counts` needs to give this result again."""
    if isinstance(result, GroupedAnalysis):
        return {label: group.counts for label, group in result.groups.items()}
    return result.counts


def check_groups(groups: Mapping[str, CellCounts]) -> CellCounts:
    """Refuse groups that cannot be analysed; return their pooled counts."""
    if not isinstance(groups, Mapping) or not all(
        isinstance(label, str) and isinstance(counts, CellCounts)
        for label, counts in groups.items()
    ):
        raise checks.InputError("groups must map each group's label, as text, to its CellCounts.")
    checks.whole_number(len(groups), "The number of groups", 1, MAX_GROUPS)
    together = pooled(groups.values())
    if not together.sample_size:
        raise checks.InputError(notices.NOBODY_REVIEWED.message)
    return together


def total_of(t: Tables, level: float) -> tuple[Headline, Distribution] | None:
    """The total over these groups' tables, or None if any of them has no estimate."""
    if estimators.lacks_unsignalled_reviews(t).any() or ((t.sample_size == 0) & (t.n5 > 0)).any():
        return None
    distribution = total_over_groups(t)
    fewest, most = (bound.sum() for bound in t.possible_range)
    # The shift leaves fractions, and a limit between two counts would shut the outer one out.
    low, high = np.clip(np.rint(distribution.limits(level)), fewest, most).tolist()
    estimate = float(estimators.ml_estimate(t).sum())
    return Headline(estimate, low, high, "finite_population"), distribution


def _analyze_groups(
    groups: Mapping[str, CellCounts], settings: Settings, rng: checks.Seed
) -> GroupedAnalysis:
    together = check_groups(groups)
    members = {label: _member(counts, settings, rng) for label, counts in groups.items()}
    t, level = as_tables(groups.values()), settings.confidence_level
    headline, distribution = total_of(t, level) or (None, None)
    row = Row("ml", "finite_population", None, None, None)
    if headline:
        se = known(np.sqrt(np.sum(estimators.design_based_se(t) ** 2)))
        row = replace(row, estimate=headline.estimate, se=se, limits=(headline.low, headline.high))
    warnings = list(_about_groups(members))
    if together.is_census:
        warnings += notices.about_the_table(together)
    else:
        warnings += notices.about_the_rows([row], headline)
    if headline:
        warnings += notices.about_the_headline(headline, row, row, narrow=False)
    return GroupedAnalysis(
        together,
        settings,
        headline,
        (row,),
        break_down(t, level) if headline else Breakdown(),
        tuple(warnings),
        distribution,
        members,
    )


def _member(counts: CellCounts, settings: Settings, rng: checks.Seed) -> Analysis:
    if not counts.sample_size:
        row = Row("ml", "finite_population", None, None, None)
        warnings = (notices.NOBODY_REVIEWED,)
        return Analysis(counts, settings, None, (row,), Breakdown(), warnings, None)
    # The draws of 200 groups would fill the memory, and the seed brings any group's back.
    return replace(analyze_table(counts, settings, checks.generator(rng)), _posterior=None)


def _listed(labels: list[str]) -> str:
    return f"group{'s' * (len(labels) > 1)} " + ", ".join(map(checks.quoted, labels))


def _about_groups(members: Mapping[str, Analysis]) -> Iterator[Notice]:
    members = {label: each for label, each in members.items() if each.counts.population}
    if sparse := [label for label, each in members.items() if each.headline is None]:
        yield Notice(
            "group_too_sparse",
            f"There is no total, because {_listed(sparse)} cannot be estimated: no record "
            "without a signal was reviewed there. Review some, or merge with a like group.",
        )
    for code, message in _ABOUT_GROUPS.items():
        named = [k for k, each in members.items() if any(n.code == code for n in each.warnings)]
        if named:
            yield Notice(code, message.format(_listed(named)))
    rates = [each.counts.sample_size / each.counts.population for each in members.values()]
    if not sparse and max(rates) > 1.25 * min(rates):
        yield Notice(
            "group_rates_differ",
            f"Groups were sampled at rates from {min(rates):.1%} to {max(rates):.1%}. The total "
            "allows for that; do not analyse the pooled six counts on their own.",
        )
