"""An interval that covers at least its level in every registry. This project's addition.

A total K stays in the interval if some split of it over the strata is not rejected, when the strata's
hypergeometric tails are combined by Fisher's method. The tails are log-concave in the number of
cases, so the best split takes the cheapest cases first. The search is P. B. Stark's.
"""

import math

import numpy as np
from scipy.special import betaln, gammainccinv, gammaln

from anchorcrc_core.methods.strata.estimands import Strata
from anchorcrc_core.methods.strata.finite_population import Stratum
from anchorcrc_core.model.counts import FloatArray

EXACT_UP_TO = 50_000

_BLOCKS, _FEWEST_BLOCKS = 30_000, 500
_NEGLIGIBLE = 40  # A log probability this far down changes no sum, even 500 million times over.


def _log_mass(stratum: Stratum, k: FloatArray) -> FloatArray:
    """Of Y ~ BetaBinomial(u, x + 1, n − x), since P(X ≤ x | x + k cases) = P(Y ≥ k)."""
    a, b, u = stratum.cases + 1, stratum.non_cases, stratum.unreviewed
    constant = gammaln(u + 1) - gammaln(u + a + b) - betaln(a, b)
    varying = gammaln(k + a) - gammaln(k + 1) + gammaln(u - k + b) - gammaln(u - k + 1)
    return np.asarray(constant + varying)


def _tail_increments(
    stratum: Stratum, critical_value: float, blocks: int
) -> tuple[FloatArray, FloatArray]:
    """Blocks of further cases in the stratum: their lengths, and what each takes off the log tail.

    A block longer than one case is given its largest probability throughout, which rounds outwards.
    """
    u = stratum.unreviewed
    if not (u and stratum.non_cases):
        return np.array([u], dtype=float), np.zeros(1)
    mode = min(u, (u + 1) * stratum.cases // max(stratum.reviewed - 1, 1))
    reach = np.floor(u ** np.linspace(0, 1, 100))
    below, above = np.maximum(mode - reach, 0), np.minimum(mode + reach, u)
    low = below[_log_mass(stratum, below) < -_NEGLIGIBLE].max(initial=0)
    high = above[_log_mass(stratum, above) < -_NEGLIGIBLE - critical_value].min(initial=u)
    starts = np.arange(low + 1, high + 1, math.ceil((high - low) / blocks), dtype=float)
    lengths = np.diff(starts, append=high + 1)
    log_mass = _log_mass(stratum, np.clip(mode, starts, starts + lengths - 1)) + np.log(lengths)
    log_tail = np.minimum(np.logaddexp.accumulate(log_mass[::-1])[::-1], 0)
    return np.append(low, lengths), np.append(0, -np.diff(log_tail, prepend=0))


def _upper_limit(strata: Strata, level: float) -> float:
    """The largest total that Fisher's combined test does not reject, at half of 1 − level."""
    # Fisher: minus the summed log tails is Gamma(number of strata).
    critical_value = float(gammainccinv(len(strata), (1 - level) / 2))
    blocks = EXACT_UP_TO
    if sum(stratum.unreviewed for stratum in strata) > EXACT_UP_TO:
        blocks = max(_BLOCKS // len(strata), _FEWEST_BLOCKS)
    lengths, costs = np.concatenate(
        [_tail_increments(stratum, critical_value, blocks) for stratum in strata], axis=1
    )
    order = np.argsort(costs / np.maximum(lengths, 1), kind="stable")
    spent, gained = np.cumsum(costs[order]), np.cumsum(lengths[order])
    further = math.floor(np.interp(critical_value, np.append(0, spent), np.append(0, gained)))
    return float(sum(stratum.cases for stratum in strata) + further)


def guaranteed_limits(strata: Strata, level: float) -> tuple[float, float]:
    """A conservative interval for the total count, by inverting exact tests.

    Parameters
    ----------
    strata : sequence of Stratum
        Each with a simple random sample of its own.
    level : float

    Returns
    -------
    low, high : float
        Whole cases, rounded outwards above 50,000 unreviewed records.
    """
    held = [stratum for stratum in strata if stratum.size]
    if not held:
        return 0.0, 0.0
    mirrored = [Stratum(s.non_cases, s.cases, s.unreviewed) for s in held]
    return sum(s.size for s in held) - _upper_limit(mirrored, level), _upper_limit(held, level)
