"""The warnings about a study's groups or periods."""

from collections import Counter
from collections.abc import Iterator

from anchorcrc_core.analysis.notices.lookups import codes, labels_where, named
from anchorcrc_core.analysis.notices.paper_notices import AGAINST_THE_PAPERS
from anchorcrc_core.analysis.result import Result
from anchorcrc_core.model import checks
from anchorcrc_core.model.notice import Notice

FEWEST_CASES_TO_COMPARE = 5

# By code: the fact, with a place for the groups or periods, and the advice.
_PASSED_ON = {
    "ppv_not_estimable": (
        "No signal from Stream 1 was reviewed in {}, so half of the signals there are assumed true, "
        "which is a guess that can bias the result.",
        "Review some, or merge with a like one.",
    ),
    "no_missed_cases_found": (
        "Review found no cases that Stream 1 missed in {}, so no missed cases are counted there, "
        "though there may be some.",
        "Lean on the upper limit.",
    ),
    "not_simple_random_sample": (
        "The sample does not look like a simple random one in {}. The result holds if signalled "
        "records had their own sampling rate;",
        "otherwise declare the tiers.",
    ),
    "tier_share_borrowed": (
        "A tier without a review takes its share of cases from the same tier in the other groups, "
        "in {}. That draws them towards the others.",
        "Review some of those records.",
    ),
    "tiers_merged": ("Tiers with fewer than two reviews were merged with a neighbour in {}.", ""),
    "tiers_merged_unevenly": (
        "A tier that was hardly reviewed takes its neighbour's share of cases in {}, which can bias "
        "the estimate.",
        "Review some of its records.",
    ),
}
# A total has an interval of its own, but a period's is the one that is shown.
_LEADING = {
    "may_under_cover": (
        "The paper's interval may miss the true count more often than it claims in {}.",
        "Prefer the finite-population interval, or the automatic headline.",
    ),
    "auto_would_switch": (
        "The paper's interval may miss the true count too often in {}.",
        "Prefer the finite-population interval there, as the automatic headline would.",
    ),
}


def _about_groups(result: Result) -> Iterator[Notice]:
    rates = [table.reviewed / table.population for table in result.data.tables if table.population]
    if sparse := labels_where(result, lambda each: each.data.population and not each.headline):
        yield Notice(
            "group_too_sparse",
            f"There is no total, because {named(result, sparse)} cannot be estimated: a part of "
            "it has no reviews.",
            "Review some, or merge with a like group.",
        )
    yield from _passed_on(result)
    if doubted := labels_where(result, lambda each: AGAINST_THE_PAPERS & codes(each)):
        fact, advice = _LEADING["auto_would_switch"]
        fact = f"{fact.format(named(result, doubted))} This does not concern the total's interval."
        yield Notice("auto_would_switch", fact, advice)
    if not sparse and max(rates) > 1.25 * min(rates):
        yield Notice(
            "group_rates_differ",
            f"Groups were sampled at rates from {min(rates):.1%} to {max(rates):.1%}. The total "
            "allows for that;",
            "do not analyse the pooled six counts on their own.",
        )


def _about_periods(result: Result) -> Iterator[Notice]:
    if (reading := result.data.timeline.doubt) and len(result.table_results) > 1:
        yield Notice(
            "period_order_unsure",
            f"Is this the order of time? The periods were read {reading}, from the earliest: "
            f"{checks.listed(result.table_results, 13)}. If that is wrong, so is the trend.",
            "Confirm or correct it: on the Estimate page, or with --period-order and --period-unit.",
        )
    if sparse := labels_where(result, lambda each: not each.headline):
        yield Notice(
            "period_too_sparse",
            f"There is no trend, because {named(result, sparse)} cannot be estimated: a part of "
            "it has no reviews.",
            "Review some, or leave it out.",
        )
    counts = Counter(result.data.group_labels)
    if absent := [group for group, count in counts.items() if count < len(result.periods)]:
        yield Notice(
            "groups_change_over_time",
            f"Some periods lack {checks.listed(absent)}, so their totals cover different groups, and the "
            "overall trend may show only that.",
            "Go by each group's own trend.",
        )
    yield from _passed_on(result, _PASSED_ON | _LEADING)


def _passed_on(
    result: Result, messages: dict[str, tuple[str, str]] = _PASSED_ON
) -> Iterator[Notice]:
    for code, (fact, advice) in messages.items():
        if having := [label for label, each in result.table_results.items() if code in codes(each)]:
            yield Notice(code, fact.format(named(result, having)), advice)


def about_the_tables(result: Result) -> Iterator[Notice]:
    return (_about_periods if result.periods else _about_groups)(result)
