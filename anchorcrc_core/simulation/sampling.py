"""Review a sample of a registry whose every record is known, under each design."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from anchorcrc_core.methods.paper.estimators import Estimate, Limits
from anchorcrc_core.methods.strata import allocation
from anchorcrc_core.methods.strata.allocation import IntArray
from anchorcrc_core.methods.strata.estimands import CellSum, evaluate, total
from anchorcrc_core.methods.strata.finite_population import Stratum
from anchorcrc_core.methods.strata.thin_tiers import ThinTierRule, estimable_strata
from anchorcrc_core.model.strata import TierTable
from anchorcrc_core.model.study_counts import StudyCounts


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
        sizes, in_all = self.sizes, sum(self.reviews)
        split = allocation.first_round(sizes, in_all)
        reviewed, found = self._review(split, count, rng)
        more = allocation.next_round(
            sizes, found, reviewed, in_all - split.sum(), kinds=self.census.tier_kinds
        )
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


def _analyse(census: StudyCounts, strata: list[Stratum] | None, level: float) -> list[float]:
    if strata is None:
        return [np.nan] * 4
    cells = CellSum(strata, over_groups=census.is_total)
    estimate, low, high = evaluate(total(cells), level)
    return [estimate, cells.standard_error, low, high]


def analyse(census: StudyCounts, reviews: Reviews, level: float) -> tuple[Estimate, Limits]:
    """Each study's estimate and finite-population interval, or NaN."""
    rows = zip(reviews.reviewed.tolist(), reviews.cases.tolist(), strict=True)
    rule = ThinTierRule(census)
    studies = (estimable_strata(rule.pools(*row)) for row in rows)
    value, se, low, high = np.array([_analyse(census, strata, level) for strata in studies]).T
    return Estimate(value, se), Limits(low, high)
