"""Planned precision against simulated studies: ``python -m tests.planning.calibration``."""

import numpy as np

from anchorcrc_core.methods.strata.estimands import CellSum, evaluate, total
from anchorcrc_core.methods.strata.finite_population import Stratum
from anchorcrc_core.model.strata import Tier
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.planning.next_round import RoundForecast
from anchorcrc_core.planning.tier_plan import TierDesign, TierPlan

# Each tier's people, cases and side of the signal. docs/validation.md credits the real ones.
REGISTRIES = {
    "Wilms": [(3207, 82, False), (415, 47, False), (250, 183, True), (156, 147, True)],
    "Obesity": [
        (3473, 63, False),
        (828, 122, False),
        (695, 340, False),
        (796, 702, True),
        (2219, 2200, True),
    ],
    "Coronary": [(176, 25, False), (125, 81, False), (75, 29, True), (495, 473, True)],
    "Like CRISP": [(946, 88, False), (83, 68, True)],
}


def design_of(registry):
    return TierDesign([(f"T{i}", n, k / n, side) for i, (n, k, side) in enumerate(registry)])


def columns(registry, *, pooled=False):
    sizes, cases, sides = map(np.array, zip(*registry, strict=True))
    both = np.array([sides, ~sides])
    return (both @ sizes, both @ cases) if pooled else (sizes, cases)


def limits(sizes, found, reviews):
    strata = list(map(Stratum, found, reviews - found, sizes - reviews))
    return evaluate(total(CellSum(strata)), 0.95)[1:]


def mean_half_width(sizes, cases, splits, rng):
    found = rng.hypergeometric(cases, sizes - cases, splits)
    return np.diff([limits(sizes, *each) for each in zip(found, splits, strict=True)]).mean() / 2


def one_round(registry, runs, rng):
    """The planned ±, and the simulated ones with tiers and under the paper's larger sample."""
    plan = TierPlan(design_of(registry), 200)
    tiers = mean_half_width(*columns(registry), np.tile(list(plan.split.values()), (runs, 1)), rng)
    sizes, cases = columns(registry, pooled=True)
    simple = rng.multivariate_hypergeometric(sizes, 200 + plan.charts_saved, runs)
    return plan, tiers, mean_half_width(sizes, cases, simple, rng)


def second_round(registry, runs, rng, *, pooled, narrower=None):
    """A simple sample of 200, then 200 more, or as many as should narrow the ± to a share of it.

    Gives the mean ± that was promised, the mean ± that came, and the coverage.
    """
    sizes, cases = columns(registry, pooled=pooled)
    rows = []
    for first in rng.multivariate_hypergeometric(sizes, 200, runs):
        found = rng.hypergeometric(cases, sizes - cases, first)
        tiers = map(Tier, "abcde", found, first - found, sizes - first)
        forecast = RoundForecast(StudyCounts.one(list(tiers)), 0.95)
        more = forecast.reviews_for(narrower * forecast.half_widths(0)) if narrower else 200
        split = forecast.split(more)
        found = found + rng.hypergeometric(cases - found, sizes - cases - (first - found), split)
        low, high = limits(sizes, found, first + split)
        rows.append((forecast.half_widths(more), (high - low) / 2, low <= cases.sum() <= high))
    return np.mean(rows, axis=0)


if __name__ == "__main__":
    rng, runs = np.random.default_rng(0), 4000
    for name, registry in REGISTRIES.items():
        plan, tiers, paper = one_round(registry, runs, rng)
        print(
            f"{name}: planned ±{plan.half_width:.1f}, simulated ±{tiers:.1f}; "
            f"{plan.charts_saved} charts saved, with which the paper's design gives ±{paper:.1f}"
        )
        for pooled in (True, False)[: 1 + (len(registry) > 2)]:
            promised, came, coverage = second_round(registry, runs, rng, pooled=pooled)
            print(
                f"  200 more, {'six cells' if pooled else 'tiers'}: promised ±{promised:.1f}, "
                f"simulated ±{came:.1f}, coverage {coverage:.1%}",
                flush=True,
            )
