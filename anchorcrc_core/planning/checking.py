"""Run a plan many times, and analyse each sample as a user's would be."""

from typing import NamedTuple

import numpy as np

from anchorcrc_core.analysis.comparing import difference
from anchorcrc_core.analysis.domains import Domain
from anchorcrc_core.analysis.levels import Level
from anchorcrc_core.analysis.stratification import Stratification
from anchorcrc_core.methods.strata.allocation import IntArray
from anchorcrc_core.methods.strata.estimands import CellSum
from anchorcrc_core.methods.strata.thin_tiers import ThinTierRule, estimable_strata
from anchorcrc_core.model.counts import FloatArray
from anchorcrc_core.model.strata import Tier
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.model.subgroups import NO_BAND, Cell
from anchorcrc_core.planning.interfaces import AnyPlan
from anchorcrc_core.planning.subgroups import SubgroupPlan
from anchorcrc_core.simulation.sampling import Reviews, Sampler, analyse

RUNS = 1000


class Simulated(NamedTuple):
    """A row for each study, and a column for each level if there are any. NaN is no estimate."""

    low: FloatArray
    high: FloatArray
    truth: FloatArray

    @property
    def margins(self) -> FloatArray:
        return (self.high - self.low) / 2

    @property
    def coverage(self) -> float:
        covers = (self.low <= self.truth) & (self.truth <= self.high)
        return float(covers.sum() / max(np.isfinite(self.low).sum(), 1))


def _sampled(plan: AnyPlan, runs: int, rng: np.random.Generator) -> tuple[StudyCounts, Reviews]:
    census, split = StudyCounts.one(plan.design.census), plan.splits(plan.sample_size)
    if split is None:
        return census, Sampler(census, (plan.sample_size,)).simple(runs, rng)
    return census, Sampler(census, tuple(split.astype(int).tolist())).as_given(runs, rng)


def of_the_total(plan: AnyPlan, runs: int = RUNS, seed: int = 0) -> Simulated:
    census, reviews = _sampled(plan, runs, np.random.default_rng(seed))
    return Simulated(
        *analyse(census, reviews, plan.design.confidence_level)[1], np.array(census.confirmed)
    )


def simulated_power(plan: AnyPlan, other: AnyPlan, runs: int = RUNS, seed: int = 0) -> float:
    rng, shares = np.random.default_rng(seed), []
    for census, reviews in (_sampled(each, runs, rng) for each in (plan, other)):
        rule, rows = ThinTierRule(census), zip(*(each.tolist() for each in reviews), strict=True)
        strata = (estimable_strata(rule.pools(*row)) for row in rows)
        shares.append([CellSum(each, over_groups=False).share if each else None for each in strata])
    side = np.sign(plan.design.prevalence - other.design.prevalence)
    found = (difference(a, b, plan.design.confidence_level) for a, b in zip(*shares, strict=True))
    return sum(bool(gap and min(side * gap.low, side * gap.high) > 0) for gap in found) / runs


def _reviews_by_cell(levels: SubgroupPlan, rng: np.random.Generator) -> IntArray:
    plan, sizes = levels.plan, levels.sizes.astype(int)
    if levels.subgroups.extra:
        return levels.quotas(levels.reviews, levels.sizes)
    if (split := plan.splits(plan.sample_size)) is None:
        return rng.multivariate_hypergeometric(sizes.ravel(), plan.sample_size).reshape(sizes.shape)
    pairs = zip(sizes.T, split.astype(int), strict=True)
    return np.array([rng.multivariate_hypergeometric(own, n) for own, n in pairs]).T


def _limits(plan: AnyPlan, counts: IntArray) -> list[tuple[float, float]]:
    """``counts`` has each level's and stratum's cases, non-cases and unreviewed."""
    pairs = zip(plan.design.census, counts.sum(0).tolist(), strict=True)
    data = StudyCounts.one(
        [Tier(t.name, x, y, rest, signalled=t.signalled) for t, (x, y, rest) in pairs]
    )
    everyone, found = Domain.of(data, Stratification.of(data), []), []
    for level, own in enumerate(counts.tolist()):
        cells = [Cell(tier, level, NO_BAND, *each) for tier, each in enumerate(own) if any(each)]
        cases = Level(Domain(everyone.design, False, cells), plan.design.confidence_level).cases
        found.append((cases.low, cases.high) if cases else (np.nan, np.nan))
    return found


def of_the_levels(levels: SubgroupPlan, runs: int = RUNS, seed: int = 0) -> Simulated:
    rng, sizes, found = np.random.default_rng(seed), levels.sizes.astype(int), []
    cases = np.rint(sizes * levels.plan.design.strata[1]).astype(int)
    for _ in range(runs):
        reviewed = _reviews_by_cell(levels, rng)
        seen = rng.hypergeometric(cases, sizes - cases, reviewed)
        found.append(_limits(levels.plan, np.stack([seen, reviewed - seen, sizes - reviewed], -1)))
    low, high = np.moveaxis(np.array(found), -1, 0)
    return Simulated(low, high, cases.sum(-1))
