"""Posterior draws of the case count, and the two credible intervals of Appendix D."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from anchorcrc_core.methods.paper.binomial import binomial
from anchorcrc_core.methods.paper.estimators import (
    Estimate,
    Limits,
    is_census,
    ml_estimate,
    psi_star,
    ratio,
)
from anchorcrc_core.methods.paper.memory import keep_freed_memory
from anchorcrc_core.model.counts import BoolArray, Cells, FloatArray, Tables

ADJUST_FROM_PREVALENCE = 0.2

_POOL_BYTES = 16_000_000
# Draws handled at once: enough that threads seldom wait for the GIL, few enough for the cache.
_BLOCK = 60_000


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


def _appendix_d(t: Tables, pool: _VariatePool, rng: np.random.Generator) -> Draws:
    """Draws of N for tables whose cells are columns. Each draw has its own PPV10."""
    m11, m10, m01 = t.n1, t.m10, t.n2

    # 1. Impute the true signals, with (p1, p3, p5) from a Dirichlet. Its scale cancels in PPV10.
    p1, p3, p5 = pool.gammas("n1", t.n1), pool.gammas("n3", t.n3), pool.gammas("n5", t.n5)
    ppv10 = p1 * p5 / ((p1 + p3) * (p3 + p5))
    true_signals = m11 + m10 * ppv10

    # 2. Draw p01 ~ Beta(m01 + ½, true signals + 1), which gives the chance of capture.
    review_only = pool.gammas("n2", m01)
    p01 = review_only / (review_only + rng.standard_gamma(true_signals + 1))
    pc = 1 / (1 + p01 * np.nan_to_num(1 / psi_star(t) - 1))

    # 3. Redraw the number captured, and scale it up. Read literally, with the unconditional cell
    # shares, this step does not give the paper's own interval; with those given capture, it does.
    captured = binomial(np.rint((true_signals + m01) / pc), pc, pool.normals, rng)
    return Draws(captured / pc, pc)


def posterior_draws(t: Tables, size: int, rng: np.random.Generator) -> Iterator[Draws]:
    """The draws of N, a row per table and a few tables at a time."""
    keep_freed_memory()
    pool, rows = _VariatePool(size, rng), max(1, _BLOCK // size)
    columns, estimate = np.array(t.as_tuple())[:, :, None], ml_estimate(t)
    settled = is_census(t) | np.isnan(estimate)  # The count is known, or there is none.
    for first in range(0, len(estimate), rows):
        block = slice(first, first + rows)
        draws = _appendix_d(Cells(*columns[:, block]), pool, rng)
        draws.values[settled[block]] = estimate[block][settled[block], None]
        yield draws


def percentile_limits(values: FloatArray, level: float) -> Limits:
    """The unadjusted interval of Appendix D: the equal-tailed quantiles of each row of draws."""
    return Limits(*np.quantile(values, [(1 - level) / 2, (1 + level) / 2], axis=1))


def adjust(
    unadjusted: Limits, ml: Estimate, sample: Estimate, lp_variance: FloatArray, level: float
) -> Adjustment:
    """The adjusted interval of Appendix D.

    The interval is scaled about the estimate, and each limit is then drawn towards the random sample's.

    Parameters
    ----------
    unadjusted : Limits
        From :func:`percentile_limits`.
    ml, sample : Estimate
        Those of equation 5, and of equations 1 and 2.
    lp_variance : array
        The Lincoln-Petersen estimator's variance. With the sample's, it gives the variance to scale to.
    level : float

    Returns
    -------
    Adjustment
        a and b, where a scaled draw is a × draw + b, and the limits after each step.
    """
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
