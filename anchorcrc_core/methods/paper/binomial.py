"""Binomial variates when every draw has its own size and chance.

That case is most of a simulation's time, and NumPy's sampler is slowest at it. Here a normal
variate is turned into the binomial quantile of the same rank by a Cornish-Fisher expansion. Where
the expansion lands too near a whole number to be sure, the exact distribution function decides.
"""

import numpy as np
from scipy.special import betainc, ndtr

from anchorcrc_core.model.counts import FloatArray

SMALLEST_VARIANCE = 6  # Below this the expansion is poor, and NumPy is quick.


def binomial(
    size: FloatArray, chance: FloatArray, z: FloatArray, rng: np.random.Generator
) -> FloatArray:
    """Binomial(size, chance) variates, from standard normal ones.

    Parameters
    ----------
    size, chance : array
        A row for each table, and a column for each draw.
    z : array
        A normal variate for each draw, which all rows share.
    rng : Generator
        For the draws whose variance is too small for the expansion.

    Returns
    -------
    array
        Of the shape of ``size``.
    """
    z2 = z * z
    pq = 1 - chance
    pq *= chance
    variance = size * pq
    narrow = variance < SMALLEST_VARIANCE
    np.maximum(variance, SMALLEST_VARIANCE, out=variance)
    # x = np + σz + (2 + 2p + (q − p)z²)/6 + ((14pq − 2)z − (1 + 2pq)z³)/72σ, in place for speed.
    x, scratch = np.multiply(pq, (7 - z2) / 36, out=pq), np.sqrt(variance)
    x += variance
    x -= (2 + z2) / 72
    x *= z
    x /= scratch
    x += np.multiply(chance, np.add(size, (1 - z2) / 3, out=scratch), out=scratch)
    x += (2 + z2) / 6
    nearest = np.rint(x)
    variance *= np.abs(np.subtract(x, nearest, out=scratch), out=scratch)
    near_whole = variance < 0.04 + 0.016 * z2 * z2
    values = np.minimum(np.floor(x, out=x), size, out=x)
    np.maximum(values, 0, out=values)

    unsure = np.flatnonzero(near_whole & ~narrow)
    n = size.take(unsure)
    k = np.clip(nearest.take(unsure), 1, n)
    at_least_k = betainc(k, n - k + 1, chance.take(unsure))
    values.put(unsure, k - (at_least_k <= ndtr(-z.take(unsure % len(z)))))
    values[narrow] = rng.binomial(size[narrow].astype(np.int64), chance[narrow])
    return np.asarray(values)
