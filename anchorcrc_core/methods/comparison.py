"""Limits for functions of independent counts. These are this project's additions."""

from collections.abc import Callable

import numpy as np

from anchorcrc_core.methods.distribution import Distribution


def _bisect(reached: Callable[[float], bool], low: float, high: float) -> float:
    """As scipy.optimize.bisect, whose import takes longer than a whole analysis."""
    gap = high - low
    while True:
        gap /= 2
        middle = low + gap
        if gap < 2e-12 + 1e-7 * middle:
            return middle
        low = low if reached(middle) else middle


def share_limits(part: Distribution, rest: Distribution, level: float) -> tuple[float, float]:
    """Quantiles of part / (part + rest) for independent counts, given that they are not both 0."""
    values = part.values
    some = values > 0
    values, mass = values[some], part.mass[some]
    no_part = (1 - mass.sum()) * (1 - rest.cdf(np.zeros(1))[0])

    def cdf(share: float) -> float:
        enough_rest = 1 - rest.cdf(values * (1 - share) / share - 1e-7)
        return float((no_part + np.sum(mass * enough_rest)) / (no_part + mass.sum()))

    def quantile(target: float) -> float:
        edge = 1e-11
        if cdf(edge) >= target:
            return 0.0
        if cdf(1 - edge) < target:
            return 1.0
        return _bisect(lambda share: cdf(share) >= target, edge, 1 - edge)

    return quantile((1 - level) / 2), quantile((1 + level) / 2)
