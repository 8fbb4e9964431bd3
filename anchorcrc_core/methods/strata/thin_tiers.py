"""What becomes of tiers with too few reviews. This project's addition.

The analysis, the planner and the simulation all ask :class:`ThinTierRule`. It looks at numbers of
reviews, never at their results, and it never joins signalled records with unsignalled ones.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from enum import Enum, auto
from typing import NamedTuple

from anchorcrc_core.methods.strata.finite_population import Stratum
from anchorcrc_core.model.strata import Tier, side_named
from anchorcrc_core.model.study_counts import StudyCounts

FEWEST_REVIEWS = 2  # A stratum's variance cannot be estimated from less.
# A tier that would expect this many reviews at its partner's rate did not go without by chance.
_NOT_BY_CHANCE = 3


class Basis(Enum):
    """What a stratum's share of cases rests on."""

    REVIEWS = auto()
    OTHER_GROUPS = auto()  # The reviews of the same tier there.
    GUESS = auto()  # One half, as the paper has it for signals of which none was reviewed.
    NOTHING = auto()  # So there is no estimate.


class Pool(NamedTuple):
    """The tiers of one table that are analysed as one stratum, by their positions in it."""

    places: tuple[int, ...]
    stratum: Stratum
    sides: frozenset[bool]
    largest_tier: float
    basis: Basis = Basis.REVIEWS

    @property
    def rate(self) -> float:
        return self.stratum.reviewed / self.stratum.size

    def may_join(self, other: "Pool") -> bool:
        return len(self.sides | other.sides) < 2 and all(
            one.stratum.reviewed or one.largest_tier * partner.rate < _NOT_BY_CHANCE
            for one, partner in ((self, other), (other, self))
        )

    def joined(self, other: "Pool") -> "Pool":
        both = Stratum.sum([self.stratum, other.stratum])
        largest = max(self.largest_tier, other.largest_tier)
        return Pool(self.places + other.places, both, self.sides | other.sides, largest)


def fewest_reviews(sizes: Iterable[int]) -> int:
    """The smallest sample that need leave none of these tiers thin."""
    return sum(min(size, FEWEST_REVIEWS) for size in sizes)


def is_thin(counts: Tier | Stratum) -> bool:
    """Whether it has records left, and too few reviews to estimate a variance."""
    return counts.reviewed < FEWEST_REVIEWS and counts.unreviewed > 0


def _collapsed(pools: list[Pool], standing: set[int]) -> list[Pool]:
    """A thin tier joins the nearest that it may, and of two such the one with the closer rate.

    A fully reviewed tier takes no part, since its reviews say nothing of another's records. The
    tiers at the ``standing`` places look for no partner.
    """
    while options := [
        (thin.sides != other.sides, abs(i - j), abs(thin.rate - other.rate), min(i, j), max(i, j))
        for i, thin in enumerate(pools)
        if is_thin(thin.stratum) and standing.isdisjoint(thin.places)
        for j, other in enumerate(pools)
        if j != i and other.stratum.unreviewed and other.basis is Basis.REVIEWS
        if thin.may_join(other)
    ]:
        *_, first, second = min(options)
        pools[first] = pools[first].joined(pools.pop(second))
    return pools


def _with_bases(pools: Sequence[Pool]) -> Iterator[Pool]:
    """What is still without a review follows the paper's rule, if it is its side's only stratum."""
    sampled = [pool for pool in pools if pool.stratum.unreviewed]
    any_reviews = any(pool.stratum.reviewed for pool in pools)
    one_signalled = sum(False not in pool.sides for pool in sampled) == 1
    for pool in pools:
        if pool.stratum.reviewed or not pool.stratum.size or pool.basis is not Basis.REVIEWS:
            yield pool
        elif True in pool.sides and one_signalled and any_reviews:
            yield pool._replace(basis=Basis.GUESS)
        else:
            yield pool._replace(basis=Basis.NOTHING)


def _sides(tier: Tier) -> frozenset[bool]:
    side = side_named(tier.name) if tier.signalled is None else tier.signalled
    return frozenset(() if side is None else (side,))


class ThinTierRule:
    """The rule for one registry's tiers, which any number of samples of it can then be put to."""

    def __init__(self, data: StudyCounts) -> None:
        self._sizes = [tier.size for tier in data.tiers]
        self._sides = list(map(_sides, data.tiers))
        self._kinds = data.tier_kinds
        self._tables = [(len(table.tiers), table.paper_cells is not None) for table in data.tables]

    def pools(self, reviewed: Sequence[int], cases: Sequence[int]) -> list[list[Pool]]:
        """Each table's strata, given the reviews and the cases found in every tier of the study."""
        strata = [
            Stratum(x, n - x, size - n)
            for size, n, x in zip(self._sizes, reviewed, cases, strict=True)
        ]
        kind_reviews, kind_cases = Counter[int](), Counter[int]()
        for kind, n, x in zip(self._kinds, reviewed, cases, strict=True):
            kind_reviews[kind] += n
            kind_cases[kind] += x

        tables, first = [], 0
        for count, is_papers in self._tables:
            own = slice(first, first + count)
            first += count
            pools = [
                Pool((place,), stratum, sides, stratum.size)
                for place, (stratum, sides) in enumerate(
                    zip(strata[own], self._sides[own], strict=True)
                )
            ]
            if not is_papers:  # The paper's two tiers always stand as they are.
                elsewhere = {
                    place: kind_cases[kind] / kind_reviews[kind]
                    for place, (kind, n) in enumerate(
                        zip(self._kinds[own], reviewed[own], strict=True)
                    )
                    if kind_reviews[kind] > n and any(reviewed[own])
                }
                held = [_borrowing(pool, elsewhere) for pool in pools if pool.stratum.size]
                pools = _collapsed(held, standing=set(elsewhere))
            tables.append(list(_with_bases(pools)))
        return tables


def _borrowing(pool: Pool, shares: dict[int, float]) -> Pool:
    if pool.stratum.reviewed or (share := shares.get(pool.places[0])) is None:
        return pool
    borrowed = pool.stratum._replace(borrowed_share=share)
    return pool._replace(stratum=borrowed, basis=Basis.OTHER_GROUPS)


def estimable_strata(tables: Sequence[Sequence[Pool]]) -> list[Stratum] | None:
    """None if a stratum's share of cases rests on nothing."""
    pools = [pool for table in tables for pool in table]
    if any(pool.basis is Basis.NOTHING for pool in pools):
        return None
    return [pool.stratum for pool in pools]
