"""Review a sample of a registry whose every record is known, under each design."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from anchorcrc_core.methods import allocation, stratified
from anchorcrc_core.methods.allocation import IntArray
from anchorcrc_core.methods.estimators import Estimate, Limits
from anchorcrc_core.methods.finite_population import Stratum
from anchorcrc_core.methods.merging import Effort, merged_places
from anchorcrc_core.strata import StudyCounts, TierTable


class Reviews(NamedTuple):
    """A row for each study, and a column for each tier."""

    reviewed: IntArray
    cases: IntArray


@dataclass(frozen=True)
class Sampler:
    """``reviews`` holds one total, or the number for each tier."""

    census: StudyCounts
    reviews: tuple[int, ...]

    @property
    def sizes(self) -> IntArray:
        return np.array([tier.size for tier in self.census.tiers])

    @property
    def cases(self) -> IntArray:
        return np.array([tier.cases for tier in self.census.tiers])

    def _review(self, reviewed: IntArray, count: int, rng: np.random.Generator) -> Reviews:
        reviewed = np.broadcast_to(reviewed, (count, len(self.sizes)))
        return Reviews(reviewed, rng.hypergeometric(self.cases, self.sizes - self.cases, reviewed))

    def simple(self, count: int, rng: np.random.Generator) -> Reviews:
        reviewed = rng.multivariate_hypergeometric(self.sizes, sum(self.reviews), count)
        return self._review(reviewed, count, rng)

    def as_given(self, count: int, rng: np.random.Generator) -> Reviews:
        return self._review(np.array(self.reviews), count, rng)

    def best_split(self, count: int, rng: np.random.Generator) -> Reviews:
        shares = self.cases / np.maximum(self.sizes, 1)
        return self._review(allocation.allocate(self.sizes, shares, sum(self.reviews)), count, rng)

    def two_rounds(self, count: int, rng: np.random.Generator) -> Reviews:
        sizes, total = self.sizes, sum(self.reviews)
        split = allocation.first_round(sizes, round(allocation.FIRST_ROUND_SHARE * total))
        reviewed, found = self._review(split, count, rng)
        more = allocation.next_round(sizes, found, reviewed, total - split.sum())
        cases_left = self.cases - found
        found_next = rng.hypergeometric(cases_left, sizes - reviewed - cases_left, more)
        return Reviews(reviewed + more, found + found_next)

    def draw(self, design: str, count: int, rng: np.random.Generator) -> Reviews:
        return _DRAWS[design](self, count, rng)


_DRAWS: dict[str, Callable[[Sampler, int, np.random.Generator], Reviews]] = {
    "paper": Sampler.simple,
    "tiers": Sampler.simple,
    "best_split": Sampler.best_split,
    "two_rounds": Sampler.two_rounds,
    "own": Sampler.as_given,
}
DESIGNS = tuple(_DRAWS)


def by_signal(census: StudyCounts) -> StudyCounts | None:
    """The same registry with the paper's two tiers. None if a tier straddles the signal."""
    sides = [table.sides for table in census.tables]
    if None in sides:
        return None
    return replace(census, tables=tuple(TierTable(pair) for pair in sides if pair))


def table_strata(
    table: TierTable, is_papers: bool, reviewed: list[int], cases: list[int]
) -> list[Stratum] | None:
    """One table as the analysis takes it, with thin tiers merged. None if it has no estimate."""
    efforts = [
        Effort(n, tier.size - n, tier.signalled)
        for tier, n in zip(table.tiers, reviewed, strict=True)
    ]
    strata = [Stratum(x, n - x, left) for (n, left, _), x in zip(efforts, cases, strict=True)]
    if is_papers:
        # The paper's table is never merged: without a reviewed signal, its PPV is taken as ½.
        needed = [s for s, each in zip(strata, efforts, strict=True) if not each.signalled]
        needed = needed if any(reviewed) else strata
    else:
        needed = strata = [
            Stratum(*map(sum, zip(*(strata[place] for place in places), strict=True)))
            for places in merged_places(efforts)
        ]
    return None if any(s.unreviewed and not s.reviewed for s in needed) else strata


def _analyse(
    census: StudyCounts, papers: list[bool], reviewed: list[int], cases: list[int], level: float
) -> list[float]:
    strata: list[Stratum] = []
    first = 0
    for table, is_papers in zip(census.tables, papers, strict=True):
        own = slice(first, first := first + len(table.tiers))
        if (found := table_strata(table, is_papers, reviewed[own], cases[own])) is None:
            return [np.nan] * 4
        strata += found
    spread = stratified.total_distribution if census.by else stratified.table_distribution
    se = stratified.variances(strata).sum() ** 0.5
    return [
        stratified.estimates(strata).sum(),
        se,
        *stratified.whole_limits(spread(strata), strata, level),
    ]


def analyse(census: StudyCounts, reviews: Reviews, level: float) -> tuple[Estimate, Limits]:
    """Each study's estimate and finite-population interval, or NaN."""
    rows = zip(reviews.reviewed.tolist(), reviews.cases.tolist(), strict=True)
    papers = [table.paper_cells is not None for table in census.tables]
    value, se, low, high = np.array([_analyse(census, papers, *row, level) for row in rows]).T
    return Estimate(value, se), Limits(low, high)
