"""The audit of tiers: on the real registries, on a grid of synthetic ones, and over groups."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, product
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from anchorcrc_core.analysis.notices.steering import too_many_to_guide
from anchorcrc_core.model import checks
from anchorcrc_core.model.strata import TableLike, Tier
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.simulation.designs import compare_designs
from anchorcrc_core.simulation.real import REAL_REGISTRIES

TIERED_DESIGNS = ("tiers", "best_split", "two_rounds")
REAL_REVIEWS = 200
TIER_NUMBERS = (3, 5, 8, 15, 30)

# From the lowest tier to the highest: how fast sizes fall, and the first and last share of cases.
SHAPES = {
    "score": (4.0, 0.01, 0.92),
    "even": (0.0, 0.02, 0.98),
    "alike": (0.0, 0.08, 0.12),
    "rare": (5.0, 0.0025, 0.5),
}


def synthetic_tiers(shape: str, count: int, population: int) -> list[Tier]:
    """Bands of a score on which the log odds of a case are linear. The top 40% are signalled."""
    fall, *ends = SHAPES[shape]
    score = (np.arange(count) + 0.5) / count
    weights = np.exp(-fall * score)
    sizes = np.maximum(np.rint(population * weights / weights.sum()), 1)
    shares = expit(np.interp(score, [0, 1], [np.log(p / (1 - p)) for p in ends]))
    cases = np.diff(np.rint(np.cumsum(sizes * shares)), prepend=0)
    return [
        Tier(f"Band {i + 1}", cases[i], sizes[i] - cases[i], 0, signalled=score[i] > 0.6)
        for i in range(count)
    ]


def identical_groups(table: TableLike, groups: int) -> StudyCounts:
    return StudyCounts.several({str(group): table for group in range(groups)})


def synthetic_age_bands(tiers: int) -> StudyCounts:
    """18 bands of 250 people in ``score`` tiers, whose cases rise from 0.3 to 1.7 times the usual."""

    def band(factor: float) -> list[Tier]:
        usual = synthetic_tiers("score", tiers, 250)
        cases = (min(round(factor * tier.cases), tier.size) for tier in usual)
        return [
            replace(t, cases=x, non_cases=t.size - x) for t, x in zip(usual, cases, strict=True)
        ]

    factors = np.linspace(0.3, 1.7, 18).tolist()
    return StudyCounts.several({str(5 * i): band(factor) for i, factor in enumerate(factors)})


def _figures(census: StudyCounts, reviews: int, **options: Any) -> Iterator[dict[Any, Any]]:
    for row in compare_designs(census, reviews, **options).to_frame().to_dict("records"):
        yield (
            {"reviews": reviews, "cases": census.confirmed}
            | row
            | {"bias_in_sds": row["bias"] / row["sd"] if row["sd"] else 0.0}
        )


def real_audit(replicates: int, seed: int) -> pd.DataFrame:
    """A row per real registry and design, with the reviews that match the paper's width."""
    designs, rng = ("paper", *TIERED_DESIGNS), checks.generator(seed)
    return pd.DataFrame(
        {"registry": key} | row
        for key, real in REAL_REGISTRIES.items()
        for row in _figures(
            real.census, REAL_REVIEWS, designs=designs, replicates=replicates, rng=rng
        )
    )


def _audit(
    grid: Iterable[tuple[str, StudyCounts, int]], replicates: int, seed: int
) -> pd.DataFrame:
    """A row per synthetic registry and design. ``warned`` marks those where the product warns."""
    rng = checks.generator(seed)
    return pd.DataFrame(
        {
            "shape": shape,
            "groups": len(census.tables),
            "tiers": len(census.tables[0].tiers),
            "warned": row["design"] == "two_rounds" and too_many_to_guide(census),
        }
        | row
        for shape, census, reviews in grid
        for row in _figures(census, reviews, designs=TIERED_DESIGNS, replicates=replicates, rng=rng)
    )


def tier_audit(replicates: int, seed: int) -> pd.DataFrame:
    grid = (
        (shape, StudyCounts.one(synthetic_tiers(shape, tiers, 2000)), reviews)
        for shape, tiers, reviews in product(SHAPES, TIER_NUMBERS, (100, 400))
    )
    return _audit(grid, replicates, seed)


def tiered_group_audit(replicates: int, seed: int) -> pd.DataFrame:
    grid = (
        (shape, identical_groups(synthetic_tiers(shape, tiers, 400), groups), 80 * groups)
        for shape, groups, tiers in product(("score", "rare"), (2, 5, 20), (3, 8))
    )
    bands = (("age bands", synthetic_age_bands(tiers), 400) for tiers in (3, 8))
    return _audit(chain(grid, bands), replicates, seed)
