"""Exact coverage: every sample of every population that a small registry could hold."""

import math
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from anchorcrc_core.methods.robustness.guaranteed import guaranteed_limits
from anchorcrc_core.methods.strata.estimands import CellSum, Strata, Term, evaluate
from anchorcrc_core.methods.strata.finite_population import Stratum
from anchorcrc_core.model.counts import FloatArray

Layout = Sequence[tuple[int, int]]  # Each stratum's size and reviews.
Interval = Callable[[Strata, float], tuple[float, float]]

LAYOUTS: tuple[Layout, ...] = (
    ((20, 2), (80, 16)),
    ((83, 2), (200, 100)),
    ((20, 5), (80, 20)),
    ((15, 15), (100, 20)),
    ((30, 24), (120, 96)),
    ((40, 10), (160, 40)),
    ((83, 17), (946, 183)),
    ((10, 3), (15, 5), (30, 8)),
    ((12, 12), (20, 4), (40, 10)),
    ((20, 10), (30, 10), (50, 10)),
)


def finite_population_limits(strata: Strata, level: float) -> tuple[float, float]:
    return evaluate([Term(1, CellSum(strata))], level)[1:]


def _chances(size: int, reviews: int) -> FloatArray:
    """Hypergeometric, with a row for each number of cases and a column for each number seen."""
    ways = [
        [math.comb(cases, x) * math.comb(size - cases, reviews - x) for x in range(reviews + 1)]
        for cases in range(size + 1)
    ]
    return np.asarray(np.array(ways, dtype=float) / float(math.comb(size, reviews)))


def exact_coverage(layout: Layout, interval: Interval, level: float = 0.95) -> FloatArray:
    """The coverage in each population, with an axis for each stratum's number of cases."""
    limits = np.empty([*(reviews + 1 for _, reviews in layout), 2])
    for seen in np.ndindex(limits.shape[:-1]):
        strata = [Stratum(x, n - x, size - n) for x, (size, n) in zip(seen, layout, strict=True)]
        limits[seen] = interval(strata, level)
    chances = [_chances(*stratum) for stratum in layout]
    coverage = np.empty([size + 1 for size, _ in layout])
    totals = np.indices(coverage.shape).sum(axis=0)
    for total in range(totals.max() + 1):
        splits = np.nonzero(totals == total)
        covers = (limits[..., 0] <= total) & (total <= limits[..., 1])
        summed = np.tensordot(chances[0][splits[0]], covers, 1)
        for chance, cases in zip(chances[1:], splits[1:], strict=True):
            summed = np.einsum("px,px...->p...", chance[cases], summed)
        coverage[splits] = summed
    return coverage


def enumeration_audit() -> pd.DataFrame:
    """A row per layout: both 95% intervals' coverage over all of its populations."""
    rows = []
    for layout in LAYOUTS:
        usual = exact_coverage(layout, finite_population_limits)
        # Swapping cases with non-cases gives the same coverage, so the worst comes in pairs.
        dip = min(np.argwhere(usual < usual.min() + 1e-9).tolist(), key=sum)
        rows.append(
            {
                "layout": ", ".join(f"{reviews} of {size}" for size, reviews in layout),
                "populations": usual.size,
                "guaranteed_worst": exact_coverage(layout, guaranteed_limits).min(),
                "mean": usual.mean(),
                "under_90": (usual < 0.9).sum(),
                "worst": usual.min(),
                "worst_at": ", ".join(map(str, dip)),
            }
        )
    return pd.DataFrame(rows)
