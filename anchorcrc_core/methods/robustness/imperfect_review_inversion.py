"""The corrected interval for many strata, by asking which totals could give what the review saw.

A is the number of records that the review would call cases if it saw them all. The sample gives A's
finite-population distribution. With K true cases,

    A = Binomial(K, Se) + Binomial(N − K, 1 − Sp),

or beta-binomials where a validation study gives Se or Sp. The chance that this reaches the sample's A
rises with K, and the limits are where it passes α/2 and 1 − α/2.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.special import gammaln, xlog1py, xlogy

from anchorcrc_core.methods.distribution import Distribution, add
from anchorcrc_core.methods.robustness.review_accuracy import Accuracy, Rate
from anchorcrc_core.methods.strata.finite_population import Stratum, posterior_total

_BINS = 2048


def _binomial(size: int, share: float) -> Distribution:
    mean = size * share
    reach = 7 * math.sqrt(mean * (1 - share)) + 10
    low, high = max(0, math.floor(mean - reach)), min(size, math.ceil(mean + reach))
    step = (high - low) // _BINS + 1
    k = np.arange(low, high + 1, step, dtype=float)
    log_mass = xlogy(k, share) + xlog1py(size - k, -share) - gammaln(k + 1) - gammaln(size - k + 1)
    mass = np.exp(log_mass - log_mass.max())
    return Distribution(low, step, mass / mass.sum())


def _classified(size: int, rate: Rate, *, rightly: bool) -> Distribution:
    """How many of ``size`` records the review judges rightly, or wrongly."""
    if not isinstance(rate, tuple):
        return _binomial(size, rate if rightly else 1 - rate)
    right, total = rate
    seen = right if rightly else total - right
    with_seen = posterior_total([Stratum(seen, total - seen, size)])
    return replace(with_seen, start=with_seen.start - seen)


def _rebinned(distribution: Distribution, step: int) -> Distribution:
    if step == distribution.step:
        return distribution
    first, last = distribution.values[[0, -1]]
    edges = np.arange(first - distribution.step, last + 2 * step, step, dtype=float)
    return Distribution(0, step, np.diff(distribution.cdf(edges))).with_mean(distribution.mean)


def inverted_cdf(apparent: Distribution, size: int, accuracy: Accuracy) -> Callable[[int], float]:
    """The confidence distribution of the true count K.

    Parameters
    ----------
    apparent : Distribution
        That of A.
    size : int
        N, the records in the registry.
    accuracy : Accuracy

    Returns
    -------
    callable
        From a number of cases to the confidence that the registry holds at most so many.
    """
    in_whole_cases = replace(apparent, start=round(apparent.start))

    def cdf(cases: int) -> float:
        parts = (
            _classified(cases, accuracy.sensitivity, rightly=True),
            _classified(size - cases, accuracy.specificity, rightly=False),
        )
        step = max(part.step for part in parts)
        called = add([_rebinned(part, step) for part in parts])
        return float(called.mass @ in_whole_cases.cdf(called.values))

    return cdf
