"""Merge tiers that have too few reviews to stand alone. No review's result is looked at."""

from collections.abc import Sequence

from anchorcrc_core.strata import Tier, merged

FEWEST_REVIEWS = 2


def is_thin(tier: Tier) -> bool:
    return tier.reviewed < FEWEST_REVIEWS and tier.unreviewed > 0


def merge_thin(tiers: Sequence[Tier]) -> list[list[Tier]]:
    """The tiers that hold anyone, in sets that are each analysed as one.

    A thin tier joins the nearest one, on its own side of the signal if it can, and of two equally
    near the one with the closer sampling rate. A fully reviewed tier takes no part, since its
    reviews say nothing of another's records. So a thin tier can be left without a partner.
    """
    sets = [[tier] for tier in tiers if tier.size]
    while True:
        pooled = [each[0] if len(each) == 1 else merged(each, "set") for each in sets]
        options = [
            (
                thin.signalled != other.signalled,
                abs(i - j),
                abs(thin.reviewed / thin.size - other.reviewed / other.size),
                min(i, j),
                max(i, j),
            )
            for i, thin in enumerate(pooled)
            if is_thin(thin)
            for j, other in enumerate(pooled)
            if j != i and other.unreviewed
        ]
        if not options:
            return sets
        *_, first, second = min(options)
        sets[first] += sets.pop(second)
