"""Merge tiers that have too few reviews to stand alone. No review's result is looked at."""

from collections.abc import Sequence
from typing import NamedTuple

from anchorcrc_core.strata import Tier

FEWEST_REVIEWS = 2


class Effort(NamedTuple):
    """All that a merge may know of a tier."""

    reviewed: int
    unreviewed: int
    signalled: bool | None

    @property
    def rate(self) -> float:
        return self.reviewed / (self.reviewed + self.unreviewed)

    def joined(self, other: "Effort") -> "Effort":
        side = self.signalled if self.signalled == other.signalled else None
        return Effort(self.reviewed + other.reviewed, self.unreviewed + other.unreviewed, side)


def is_thin(tier: Tier | Effort) -> bool:
    return tier.reviewed < FEWEST_REVIEWS and tier.unreviewed > 0


def merged_places(efforts: Sequence[Effort]) -> list[list[int]]:
    """:func:`merge_thin`, by the tiers' positions."""
    sets = [[place] for place, each in enumerate(efforts) if each.reviewed + each.unreviewed]
    pooled = [efforts[place] for (place,) in sets]
    while options := [
        (thin.signalled != other.signalled, abs(i - j), i, j)
        for i, thin in enumerate(pooled)
        if is_thin(thin)
        for j, other in enumerate(pooled)
        if j != i and other.unreviewed
    ]:
        nearest = min(options)[:2]
        _, first, second = min(
            (abs(pooled[i].rate - pooled[j].rate), min(i, j), max(i, j))
            for side, distance, i, j in options
            if (side, distance) == nearest
        )
        sets[first] += sets.pop(second)
        pooled[first] = pooled[first].joined(pooled.pop(second))
    return sets


def merge_thin(tiers: Sequence[Tier]) -> list[list[Tier]]:
    """The tiers that hold anyone, in sets that are each analysed as one.

    A thin tier joins the nearest one, on its own side of the signal if it can, and of two equally
    near the one with the closer sampling rate. A fully reviewed tier takes no part, since its
    reviews say nothing of another's records. So a thin tier can be left without a partner.
    """
    efforts = [Effort(tier.reviewed, tier.unreviewed, tier.signalled) for tier in tiers]
    return [[tiers[place] for place in places] for places in merged_places(efforts)]
