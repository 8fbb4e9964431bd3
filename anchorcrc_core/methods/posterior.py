"""Posterior draws of the case count, and the two credible intervals of Appendix D."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from anchorcrc_core.counts import BoolArray, FloatArray, Tables
from anchorcrc_core.methods.binomial import binomial
from anchorcrc_core.methods.estimators import (
    Estimate,
    Limits,
    is_census,
    ml_estimate,
    psi_star,
    ratio,
)

ADJUST_FROM_PREVALENCE = 0.2

_POOL_BYTES = 16_000_000
# Draws handled at once: enough that threads seldom wait for the GIL, few enough for the cache.
_BLOCK = 60_000
_PILOT = 256


class Draws(NamedTuple):
    values: FloatArray
    capture_chance: FloatArray  # Each value is a whole number divided by this.


class Adjustment(NamedTuple):
    scale: FloatArray  # a
    shift: FloatArray  # b
    scaled: Limits
    adjusted: Limits


class _VariatePool:
    """Variates shared between tables: the normals by all, a cell's gammas by those with its count.

    Every table still gets exact draws. Only the Monte Carlo noise of their limits is shared.
    """

    def __init__(self, size: int, rng: np.random.Generator) -> None:
        self._size, self._rng = size, rng
        self._kept: dict[tuple[str, float], FloatArray] = {}
        self.normals = rng.standard_normal(size)

    def _gamma(self, cell: str, count: float) -> FloatArray:
        values = self._kept.get((cell, count))
        if values is None:
            values = self._rng.standard_gamma(count + 0.5, self._size)
            if (len(self._kept) + 1) * values.nbytes <= _POOL_BYTES:
                self._kept[cell, count] = values
        return values

    def gammas(self, cell: str, counts: FloatArray) -> FloatArray:
        """A row of Gamma(count + ½) per count: one cell's part of a Jeffreys Dirichlet posterior."""
        return np.array([self._gamma(cell, count) for count in counts.ravel().tolist()])


def posterior_draws(t: Tables, size: int, rng: np.random.Generator) -> Iterator[Draws]:
    """The draws of N, a row per table and a few tables at a time. Each draw has its own PPV10.

    The last step multiplies the redrawn total by the cell shares conditional on capture: read
    literally, with the unconditional ones, Appendix D does not give the paper's own interval.
    """
    pool = _VariatePool(size, rng)
    rates = psi_star(t)
    columns = np.array([t.n1, t.n2, t.n3, t.n5, np.nan_to_num(1 / rates - 1)])[:, :, None]
    settled = np.flatnonzero(is_census(t) | np.isnan(rates))
    rows = max(1, _BLOCK // size)
    for first in range(0, len(rates), rows):
        n1, n2, n3, n5, unsampled_odds = columns[:, first : first + rows]
        g1, g3, g5 = pool.gammas("n1", n1), pool.gammas("n3", n3), pool.gammas("n5", n5)
        # In place from here on: fresh arrays of this size cost more than the arithmetic.
        # PPV10 = g1 g5 / ((g1 + g3)(g3 + g5)), and the true signals are n1 + m10 × PPV10.
        true_signals = g1 * g5
        g1 += g3
        g1 *= np.add(g3, g5, out=g3)
        true_signals /= g1
        true_signals *= n3 + n5
        true_signals += n1
        # With p01 ~ Beta(n2 + ½, true signals + 1), 1/pc = 1 + p01 (1/ψ* − 1).
        inflation = pool.gammas("n2", n2)
        rest = rng.standard_gamma(np.add(true_signals, 1, out=g1), out=g3)
        inflation /= np.add(inflation, rest, out=rest)
        inflation *= unsampled_odds
        inflation += 1
        chance = np.reciprocal(inflation, out=g5)
        total = np.add(true_signals, n2, out=true_signals)
        total *= inflation
        values = binomial(np.rint(total, out=total), chance, pool.normals, rng)
        values *= inflation
        for table in settled[(first <= settled) & (settled < first + rows)]:
            values[table - first] = ml_estimate(t)[table]  # The known count, or NaN.
        yield Draws(values, chance)


def _lower_percentile(values: FloatArray, share: float) -> FloatArray:
    position = share * (values.shape[1] - 1)
    above = int(position) + 1
    # A pilot sample bounds each row's tail, so that only the tail needs sorting.
    pilot = np.sort(values[:, :_PILOT])
    bound = pilot[:, min(int(1.5 * share * pilot.shape[1]) + 6, pilot.shape[1] - 1), None]
    tails = (row[inside] for row, inside in zip(values, values <= bound, strict=True))
    pairs = [
        np.sort(tail if len(tail) > above else row)[above - 1 : above + 1]
        for row, tail in zip(values, tails, strict=True)
    ]
    below, over = np.array(pairs).T
    return np.asarray(over - (above - position) * (over - below))


def percentile_limits(values: FloatArray, level: float) -> Limits:
    """Each row's limits, as ``numpy.quantile`` gives them but in a fraction of its time."""
    share = (1 - level) / 2
    return Limits(_lower_percentile(values, share), 0.0 - _lower_percentile(-values, share))


def adjust(
    unadjusted: Limits, ml: Estimate, sample: Estimate, lp_variance: FloatArray, level: float
) -> Adjustment:
    """Scale the interval about the estimate, then draw each limit towards the random sample's."""
    composite = sample.se**2 * lp_variance / (sample.se**2 + lp_variance)
    # With a zero SE there is nothing to scale against, so the draws stay as they are.
    scale = np.sqrt(ratio(composite, ml.se**2, 1))
    shift = ml.value * (1 - scale)
    scaled = Limits(scale * unadjusted.low + shift, scale * unadjusted.high + shift)
    sample_limits = sample.wald(level)
    adjusted = Limits(
        np.maximum(scaled.low, (scaled.low + sample_limits.low) / 2),
        np.minimum(scaled.high, (scaled.high + sample_limits.high) / 2),
    )
    return Adjustment(scale, shift, scaled, adjusted)


def rule_picks_adjusted(t: Tables, ml_value: FloatArray) -> BoolArray:
    """The 20% rule. The allowance keeps rounding error from deciding a prevalence of exactly 20%."""
    return np.asarray(ml_value / t.population >= ADJUST_FROM_PREVALENCE - 1e-14)
