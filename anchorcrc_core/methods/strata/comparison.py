"""Limits for functions of independent counts. These are this project's additions."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from anchorcrc_core.methods.distribution import Distribution, add
from anchorcrc_core.model.counts import FloatArray

_STEPS_PER_SD = 1000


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


def ratio_limits(top: Distribution, bottom: Distribution, level: float) -> tuple[float, float]:
    """Quantiles of top / bottom. The upper one is infinite if the bottom may well be 0."""
    if top.mean > bottom.mean:  # A share near 1 has few digits left for its odds.
        low, high = ratio_limits(bottom, top, level)
        return (1 / high if high else math.inf), (1 / low if low else math.inf)
    low, high = (s / (1 - s) if s < 1 else math.inf for s in share_limits(top, bottom, level))
    return low, high


def on_grid(count: Distribution, weight: float) -> Distribution:
    """``weight`` × the count, with each mass shared between its two nearest whole numbers."""
    count = count.trimmed()
    places = weight * count.values
    start = float(places.min())
    below, beyond = np.divmod(places - start, 1)
    size = int(below.max()) + 2
    mass = np.bincount(below.astype(int), count.mass * (1 - beyond), size).astype(float)
    mass += np.bincount(below.astype(int) + 1, count.mass * beyond, size)
    return Distribution(start, 1, mass)


def weighted_sum_limits(
    counts: Sequence[Distribution], weights: Sequence[float], level: float
) -> tuple[float, float]:
    """The equal-tailed interval of Σ weight × count, by convolution on a grid.

    Parameters
    ----------
    counts : sequence of Distribution
        Independent of each other.
    weights : sequence of float
        One for each count, of either sign.
    level : float

    Returns
    -------
    low, high : float
        To within a thousandth of the sum's standard deviation.
    """
    terms = list(zip(counts, weights, strict=True))
    step = math.sqrt(sum(w**2 * count.variance for count, w in terms)) / _STEPS_PER_SD
    if not step:
        return (certain := sum(w * count.mean for count, w in terms)), certain
    low, high = add([on_grid(count, w / step) for count, w in terms]).limits(level)
    # The grid blurs a limit of exactly 0, which would then seem to show a change.
    low, high = (0.0 if abs(limit) <= 2 else limit * step for limit in (low, high))
    return low, high


def slope_weights(x: FloatArray) -> FloatArray:
    """The least-squares slope of y on ``x`` is the sum of these times y."""
    centred = x - x.mean()
    return np.asarray(centred / np.sum(centred**2))
