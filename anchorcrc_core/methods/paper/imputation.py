"""Imputed true signals (Appendices A and C), in the limit of many imputations.

Working out that limit, rather than imputing at random, keeps the seed out of every SE.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import expit, softmax

from anchorcrc_core.model.counts import FloatArray, Tables

IMPUTATIONS = ("unconfirmed", "all_signals")

_GRID = np.linspace(-3.6, 3.6, 49)


class Imputed(NamedTuple):
    """The distribution of the number of true cases among the m10 unconfirmed signals."""

    mean: FloatArray
    variance: FloatArray
    chance_of_none: FloatArray


def _beta_quadrature(a: FloatArray, b: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Nodes (as logits) and weights for expectations over Beta(a, b), one row per table.

    The trapezoid rule on a sinh-stretched logit scale reaches the long tails of a zero count.
    """
    a, b = a[:, None], b[:, None]
    logits = np.log(a / b) + np.sqrt(1 / a + 1 / b) * np.sinh(_GRID)
    log_density = -a * np.logaddexp(0, -logits) - b * np.logaddexp(0, logits)
    return logits, softmax(log_density + np.log(np.cosh(_GRID)), axis=1)


def impute_unconfirmed(t: Tables) -> Imputed:
    """Binomial(m10, PPV10), with PPV10 from the Dirichlet(n1 + ½, n3 + ½, n5 + ½) posterior.

    PPV1 and p5 are independent beta variables, and the odds of PPV10 are p5 times those of PPV1.
    """
    ppv_logit, ppv_weight = _beta_quadrature(t.n1 + 0.5, t.n3 + 0.5)
    p5_logit, p5_weight = _beta_quadrature(t.n5 + 0.5, t.signals_reviewed + 1)
    odds = np.exp(ppv_logit)[:, :, None] * expit(p5_logit)[:, None, :]

    def expected(values: FloatArray) -> FloatArray:
        return np.asarray((ppv_weight[:, None, :] @ values @ p5_weight[:, :, None])[:, 0, 0])

    false_share = 1 / (1 + odds)
    mean_false = np.minimum(expected(false_share), 1)
    spread = expected((false_share - mean_false[:, None, None]) ** 2)
    m10 = t.m10
    return Imputed(
        mean=m10 * (1 - mean_false),
        variance=m10 * mean_false * (1 - mean_false) + m10 * (m10 - 1) * spread,
        # The floor spares exp() its very slow underflow.
        chance_of_none=expected(np.exp(np.maximum(m10[:, None, None] * np.log(false_share), -80))),
    )


def all_signals_variance(t: Tables) -> FloatArray:
    """Appendix A as worded: Binomial(m11 + m10, PPV1), which is beta-binomial."""
    a, b = t.n1 + 0.5, t.n3 + 0.5
    return t.signals * a * b * (a + b + t.signals) / ((a + b) ** 2 * (a + b + 1))


def lincoln_petersen_variance(t: Tables, imputed: Imputed) -> FloatArray:
    """Rubin's variance of the Lincoln-Petersen estimator over n10, with ½ for any zero cell."""
    n11, n01 = np.maximum(t.n1, 0.5), np.maximum(t.n2, 0.5)
    mean = imputed.mean + 0.5 * imputed.chance_of_none
    mean_square = imputed.variance + imputed.mean**2 + 0.25 * imputed.chance_of_none
    within = (n11 * mean + mean_square) * (n11 + n01) * n01 / n11**3
    between = ((n11 + n01) / n11) ** 2 * np.maximum(mean_square - mean**2, 0)
    return np.asarray(within + between)
