"""The warnings about a study's groups."""

from collections.abc import Iterator, Mapping

from anchorcrc_core import checks
from anchorcrc_core.analysis.result import Result
from anchorcrc_core.notice import Notice

_ABOUT_GROUPS = {
    "ppv_not_estimable": "No signalled record was reviewed in {}, so half of the signals there are "
    "assumed true, which is a guess that can bias the total. Review some, or merge with a like group.",
    "no_missed_cases_found": "Review found no case without a signal in {}, so no missed cases are "
    "counted there, though there may be some. Lean on the total's upper limit.",
    "not_simple_random_sample": "The sample does not look like a simple random one in {}. The "
    "total holds if signalled records had their own sampling rate; otherwise declare the tiers.",
    "tiers_merged": "Tiers with fewer than two reviews were merged with a neighbour in {}.",
    "tiers_merged_unevenly": "A tier that was hardly reviewed takes its neighbour's share of cases in "
    "{}, which can bias the estimate. Review some of its records.",
}


def _listed(labels: list[str]) -> str:
    return f"group{'s' * (len(labels) > 1)} " + ", ".join(map(checks.quoted, labels))


def about_groups(members: Mapping[str, Result]) -> Iterator[Notice]:
    members = {label: each for label, each in members.items() if each.data.population}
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
    rates = [each.data.reviewed / each.data.population for each in members.values()]
    if not sparse and max(rates) > 1.25 * min(rates):
        yield Notice(
            "group_rates_differ",
            f"Groups were sampled at rates from {min(rates):.1%} to {max(rates):.1%}. The total "
            "allows for that; do not analyse the pooled six counts on their own.",
        )
