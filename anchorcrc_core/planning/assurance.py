"""The sample size that meets a target in most studies, not just on average."""

import math
from dataclasses import replace

import numpy as np

from anchorcrc_core.methods.strata.finite_population import finite_population_limits
from anchorcrc_core.planning.variance import SMALLEST_SAMPLE
from anchorcrc_core.simulation.scenario import FixedRegistry

_RUNS = 2000
_RESOLUTION = 0.005  # Sizes closer than this share cannot be told apart in so many runs.


def assured_sample_size(
    start: FixedRegistry, target: float, assurance: float, level: float, rng: np.random.Generator
) -> int:
    """Search from the sample size of ``start``, asking for two Monte Carlo SEs to spare."""
    needed = min(1, assurance + 2 * math.sqrt(assurance * (1 - assurance) / _RUNS))

    def meets(size: int) -> bool:
        tables = replace(start, sample_size=size).draw_tables(_RUNS, rng)
        low, high = finite_population_limits(tables, level)
        return bool(np.mean(high - low <= 2 * target) >= needed)

    fails, enough = SMALLEST_SAMPLE - 1, start.sample_size
    while not meets(enough):
        fails, enough = enough, min(start.population, math.ceil(1.3 * enough))
    while enough - fails > max(1, _RESOLUTION * enough):
        middle = (fails + enough) // 2
        fails, enough = (fails, middle) if meets(middle) else (middle, enough)
    return enough
