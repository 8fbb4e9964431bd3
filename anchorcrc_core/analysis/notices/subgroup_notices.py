"""The warnings about subgroups and standardised figures."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from anchorcrc_core.analysis.notices.lookups import labels_where, named
from anchorcrc_core.analysis.result import Result
from anchorcrc_core.analysis.standardising import Standardiser, ages_of_groups
from anchorcrc_core.methods.strata.age_bands import FEWEST_IN_A_BAND
from anchorcrc_core.model.checks import listed, quoted
from anchorcrc_core.model.notice import Notice
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.model.subgroups import Subgroup

_MOST_WEIGHT_UNFILLED = 0.08
_BY_CHANCE = 1e-4  # How often a sample drawn as declared raises the warning, at most.


def _oversampled(data: StudyCounts, subgroup: Subgroup) -> Notice | None:
    rates = np.array([tier.reviewed / max(tier.size, 1) for tier in data.tiers])
    cells = [(cell.tier, cell.level, cell.reviewed, sum(cell.counts)) for cell in subgroup.cells]
    tier, level, reviews, sizes = np.array(cells).T
    people, reviewed, expected = (
        np.bincount(level, n) for n in (sizes, reviews, sizes * rates[tier])
    )
    # The binomial's tail is wider than that of a draw without replacement, so this errs on silence.
    tail = special.bdtrc(
        reviewed - 1, people.astype(int), np.minimum(1, expected / np.maximum(people, 1))
    )
    worst = int(np.argmin(tail := np.where(reviewed > expected, tail, 1)))
    if tail[worst] * len(tail) > _BY_CHANCE:
        return None
    return Notice(
        "subgroup_oversampled",
        f"{reviewed[worst]:,.0f} people with {quoted(subgroup.levels[worst])} under "
        f"{quoted(subgroup.column)} were reviewed, where about {expected[worst]:,.0f} were expected. If "
        "they had a sampling rate of their own, the total is wrong; if review filled that column in, "
        "its subgroups are.",
        "Declare it as the group, or do not report by it.",
    )


def _not_standardised(result: Result) -> Iterator[Notice]:
    need = f"Each age band needs {FEWEST_IN_A_BAND} reviews"
    are_compared = result.periods or (result.data.subgroups and result.data.subgroups.age)
    without = labels_where(result, lambda each: each.headline and not each.standardised)
    if result.headline and not result.standardised:
        yield Notice(
            "not_standardised",
            f"There is no standardised prevalence. {need}, and there are too few for two bands.",
        )
    elif are_compared and without:
        ending = ", and so no standardised trend" if result.periods else ""
        yield Notice(
            "not_standardised",
            f"There is no standardised prevalence for {named(result, without)}{ending}. {need}, and "
            "there are too few to fill the bands.",
        )


def _about_the_ages(data: StudyCounts, standardiser: Standardiser) -> Iterator[Notice]:
    if (weight := sum((empty := standardiser.nearly_empty).values())) > _MOST_WEIGHT_UNFILLED:
        yield Notice(
            "ages_hardly_present",
            f"Hardly anyone is aged {', '.join(empty)}, yet those ages have {weight:.0%} of the standard's "
            "weight, so other ages stand in for them and the standardised figures may mislead.",
            "Choose bands, or your own weights, that cover only the ages in your registry.",
        )
    spans = ages_of_groups(data)
    if others := [
        group for group in dict.fromkeys(data.group_labels) if spans and group not in spans
    ]:
        yield Notice(
            "groups_without_an_age",
            f"The standardised figures leave out {listed(others)}, which cannot be read as age bands.",
            "If they are such bands, write them as in 5-9.",
        )


def about(result: Result, standardiser: Standardiser | None) -> Iterator[Notice]:
    subgroups = result.data.subgroups
    if subgroups:
        yield from subgroups.warnings
        yield from filter(None, (_oversampled(result.data, each) for each in subgroups.columns))
    if not result.featured[1].headline:
        yield Notice(
            "no_subgroups_without_a_total",
            "Subgroups and standardised figures are not given, since they need an estimate of the whole.",
        )
    elif standardiser:
        yield from _about_the_ages(result.data, standardiser)
        yield from _not_standardised(result)
