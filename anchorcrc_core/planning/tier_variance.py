"""The variance of the finite-population distribution that reviews by tier are expected to leave.

After x cases in n reviews of N records, with m = (x + ½)/(n + 1), a tier's beta-binomial has the
variance (N − n)(N + 1) m(1 − m)/(n + 2). Unlike the estimate's own variance, it does not vanish in a
tier where review is likely to find no case, so it does not flatter thinly reviewed tiers.
"""

import numpy as np
from numpy.typing import ArrayLike

from anchorcrc_core.methods.strata.allocation import smoothed_shares
from anchorcrc_core.model.counts import FloatArray


def _spread(sizes: FloatArray, shares: FloatArray, n: FloatArray) -> FloatArray:
    """The mean of m(1 − m), over a hypergeometric x."""
    mean = smoothed_shares(n * shares, n)
    cases_variance = n * shares * (1 - shares) * (sizes - n) / np.maximum(sizes - 1, 1)
    return np.asarray(mean * (1 - mean) - cases_variance / (n + 1) ** 2)


def planned_variance(sizes: FloatArray, shares: FloatArray, reviews: ArrayLike) -> FloatArray:
    """With a fixed number of reviews in each tier."""
    n = np.asarray(reviews, dtype=float)
    return np.asarray(((sizes - n) * (sizes + 1) * _spread(sizes, shares, n) / (n + 2)).sum(-1))


def unplanned_variance(sizes: FloatArray, shares: FloatArray, sample_size: ArrayLike) -> FloatArray:
    """With one simple random sample, which leaves each tier's reviews to chance (to second order)."""
    total, weights = np.asarray(sample_size, dtype=float)[..., np.newaxis], sizes / sizes.sum()
    n = total * sizes / sizes.sum()
    reviews_variance = n * (1 - weights) * (1 - total / sizes.sum())
    chance = (sizes + 1) * (sizes + 2) * _spread(sizes, shares, n) * reviews_variance / (n + 2) ** 3
    return np.asarray(planned_variance(sizes, shares, n) + chance.sum(-1))


def remaining_variance(
    sizes: FloatArray, cases: FloatArray, reviewed: FloatArray, more: ArrayLike
) -> FloatArray:
    """After ``more`` reviews in each tier, averaged over what those so far predict of them."""
    mean, n = smoothed_shares(cases, reviewed), reviewed + np.asarray(more)
    spread = mean * (1 - mean) * (reviewed + 1) / (reviewed + 2)
    return np.asarray(((sizes - n) * (sizes + 1) * spread / (n + 1)).sum(-1))
