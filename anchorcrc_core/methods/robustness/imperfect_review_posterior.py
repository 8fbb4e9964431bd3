"""The posterior of the true cases in one or two strata, when the review errs.

Each stratum's share p has a Jeffreys prior, and so has an Se or Sp that a validation study gives. Given
those, a stratum with x cases seen in n reviews and u unreviewed records holds

    Binomial(x, Se·p/q) + Binomial(n − x, (1 − Se)p/(1 − q)) + Binomial(u, p)

true cases. The integral over Se, Sp and the shares is a weighted sum over a fixed lattice, so no seed
moves it. It works on angles, p = sin²θ, on which the Jeffreys prior is flat.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtr

from anchorcrc_core.methods.robustness.review_accuracy import Accuracy, Rate
from anchorcrc_core.methods.strata.estimands import Strata
from anchorcrc_core.methods.strata.finite_population import Stratum
from anchorcrc_core.model.counts import FloatArray

# A Korobov lattice in the unit cube; the multiplier minimises its P2 error in four dimensions.
_NODES, _MULTIPLIER = 4093, 1238
_LATTICE = (np.outer(_MULTIPLIER ** np.arange(4), np.arange(_NODES)) % _NODES + 0.5) / _NODES
_TINY = 1e-15
# Below this variance a sum of binomials is too far from normal, and is drawn instead.
_SMOOTH_VARIANCE = 4


def _angle(share: FloatArray | float) -> FloatArray:
    return np.asarray(np.arcsin(np.sqrt(np.clip(share, 0, 1))))


def _log_likelihood(yes: float, no: float, share: FloatArray) -> FloatArray:
    share = np.clip(share, _TINY, 1 - _TINY)
    return yes * np.log(share) + no * np.log1p(-share)


def _rate_nodes(
    rate: Rate, verdicts: list[tuple[float, float]], uniform: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Values of Se or Sp, and their log weights.

    No stratum's share of a verdict can much exceed the rate at which that verdict is rightly given.
    The nodes follow the validation study within that bound, which a large review makes sharp.
    """
    if not isinstance(rate, tuple):
        return np.full(_NODES, rate), np.zeros(_NODES)
    right, wrong = rate[0], rate[1] - rate[0]
    low, high = 0.0, np.pi / 2
    for _ in range(3):
        edges = np.linspace(low, high, 257)
        shares = np.sin((edges[1:] + edges[:-1]) / 2) ** 2
        log_density = _log_likelihood(right, wrong, shares)
        for yes, no in verdicts:
            log_density += _log_likelihood(yes, no, np.minimum(shares, yes / max(yes + no, 1)))
        # Flattened, so that the tails have nodes to spare.
        log_density = np.maximum((log_density - log_density.max()) / 2, -12)
        held = np.flatnonzero(log_density > -12)
        low, high = edges[max(held[0] - 1, 0)], edges[min(held[-1] + 2, 256)]
    cumulative = np.append(0, np.cumsum(np.exp(log_density)))
    places = uniform * cumulative[-1]
    values = np.sin(np.interp(places, cumulative, edges)) ** 2
    bins = np.searchsorted(cumulative, places) - 1
    return values, _log_likelihood(right, wrong, values) - log_density[bins]


def _share_nodes(
    stratum: Stratum, se: FloatArray, sp: FloatArray, uniform: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Values of p about its most likely value, and their log weights.

    They are Cauchy on the angle, since a poor review leaves the likelihood all but flat.
    """
    x, n = stratum.cases, max(stratum.reviewed, _TINY)
    youden = np.maximum(se + sp - 1, _TINY)
    seen = _angle(x / n)
    beyond = seen - np.clip(seen, _angle(1 - sp), _angle(se))
    reach = np.sqrt(beyond**2 + 12 / n)
    low, centre, high = (
        _angle((np.sin(np.clip(angle, 0, np.pi / 2)) ** 2 - (1 - sp)) / youden)
        for angle in (seen - reach, seen, seen + reach)
    )
    scale = np.maximum(np.maximum(high - centre, centre - low) / 4, _TINY)
    first, last = np.arctan((low - centre) / scale), np.arctan((high - centre) / scale)
    place = first + uniform * (last - first)
    p = np.sin(centre + scale * np.tan(place)) ** 2
    width = np.maximum((last - first) * scale / np.cos(place) ** 2, _TINY)
    return p, _log_likelihood(x, stratum.non_cases, 1 - sp + youden * p) + np.log(width)


def posterior_cdf(strata: Strata, accuracy: Accuracy) -> Callable[[int], float]:
    """The posterior distribution function of the true count.

    Parameters
    ----------
    strata : sequence of Stratum
        One or two, with the counts as the review reported them.
    accuracy : Accuracy

    Returns
    -------
    callable
        From a number of cases to the probability that the strata hold at most so many.
    """
    se, se_weight = _rate_nodes(accuracy.sensitivity, [s.counts[:2] for s in strata], _LATTICE[2])
    sp, sp_weight = _rate_nodes(
        accuracy.specificity, [s.counts[1::-1] for s in strata], _LATTICE[3]
    )
    log_weight = np.where(se + sp > 1, se_weight + sp_weight, -np.inf)
    chances = []
    for stratum, uniform in zip(strata, _LATTICE[:2], strict=False):
        p, share_weight = _share_nodes(stratum, se, sp, uniform)
        log_weight += share_weight
        q = se * p + (1 - sp) * (1 - p)
        chances += [se * p / np.maximum(q, _TINY), (1 - se) * p / np.maximum(1 - q, _TINY), p]
    weight = np.exp(log_weight - log_weight.max())
    weight /= weight.sum()

    sizes, chance = np.ravel([s.counts for s in strata]), np.clip(chances, 0, 1)
    spread = chance * (1 - chance)
    mean, variance = sizes @ chance, sizes @ spread
    sd = np.sqrt(np.maximum(variance, _TINY))
    skew = sizes @ (spread * (1 - 2 * chance)) / sd**3
    discrete = variance < _SMOOTH_VARIANCE
    draws = np.random.default_rng(0).binomial(sizes.astype(np.int64)[:, None], chance[:, discrete])
    mean[discrete], sd[discrete], skew[discrete] = draws.sum(axis=0), 0.01, 0

    def cdf(cases: int) -> float:
        z = np.clip((cases + 0.5 - mean) / sd, -7, 7)
        return float(weight @ ndtr(z - skew / 6 * (z * z - 1)))  # Cornish and Fisher.

    return cdf
