"""Point estimates, standard errors and closed-form intervals. Equations are those of Ge et al.

``t`` holds the six cells n1 to n6 as arrays, with one position for each table, and so does whatever
is returned. ``level`` is a confidence level, such as 0.95.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from anchorcrc_core.model.counts import BoolArray, FloatArray, Tables

PRIOR_MEAN_PPV = 0.5


class Limits(NamedTuple):
    low: FloatArray
    high: FloatArray


class Estimate(NamedTuple):
    value: FloatArray
    se: FloatArray

    def wald(self, level: float) -> Limits:
        """The estimate ± z standard errors."""
        margin = z_value(level) * self.se
        return Limits(self.value - margin, self.value + margin)


def z_value(level: float) -> float:
    """The normal quantile of a two-sided interval: 1.96 for 0.95."""
    return float(-ndtri((1 - level) / 2))


def ratio(top: FloatArray, bottom: FloatArray, otherwise: float | FloatArray) -> FloatArray:
    """``top / bottom``, and ``otherwise`` where the bottom is not positive."""
    defined = bottom > 0
    return np.where(defined, top / np.where(defined, bottom, 1), otherwise)


def is_census(t: Tables) -> BoolArray:
    return np.asarray(t.n5 + t.n6 == 0)


def lacks_signal_reviews(t: Tables) -> BoolArray:
    return np.asarray((t.signals_reviewed == 0) & (t.n5 > 0))


def lacks_unsignalled_reviews(t: Tables) -> BoolArray:
    return np.asarray((t.unsignalled_reviewed == 0) & (t.n6 > 0))


def stratum_total(
    size: FloatArray,
    reviewed: FloatArray,
    cases: FloatArray,
    assumed_share: float | FloatArray = PRIOR_MEAN_PPV,
) -> FloatArray:
    """Nh xh/nh. Without a review, the share of cases is the one assumed."""
    return ratio(cases * size, reviewed, assumed_share * size)


def total_variance(size: FloatArray, reviewed: FloatArray, cases: FloatArray) -> FloatArray:
    """N(N − n)p(1 − p)/(n − 1): the variance of a total from a sample without replacement."""
    share = ratio(cases, reviewed, 0)
    unknown = np.where(size == reviewed, 0, np.nan)
    return ratio(size * (size - reviewed) * share * (1 - share), reviewed - 1, unknown)


def random_sample(t: Tables) -> Estimate:
    """Equations 1 and 2: the sample alone, with the finite-population correction."""
    cases = t.n1 + t.n2
    return Estimate(
        t.population * cases / t.sample_size,
        np.sqrt(total_variance(t.population, t.sample_size, cases)),
    )


def chapman(t: Tables) -> Estimate:
    """Chapman's estimator, which takes every signal for a case."""
    a, b, c = t.n1, t.m10, t.n2
    product = (a + b + 1) * (a + c + 1)
    return Estimate(product / (a + 1) - 1, np.sqrt(product * b * c / ((a + 1) ** 2 * (a + 2))))


def chapman_logit(t: Tables, level: float) -> Limits:
    """Sadinle's transformed logit interval."""
    a, b, c = t.n1 + 0.5, t.m10 + 0.5, t.n2 + 0.5
    exponent = z_value(level) * np.sqrt(1 / a + 1 / b + 1 / c + a / (b * c))
    # When the streams agree on thousands of cases, the upper limit outgrows floating point.
    spread = np.exp(np.where(exponent < 150, exponent, np.inf))
    seen, unseen = t.signals + t.n2 - 0.5, b * c / a
    return Limits(seen + unseen / spread, seen + unseen * spread)


def _missed(m01: FloatArray, rate: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Cases without a signal, scaled up from those that review found, and their variance."""
    return m01 / rate, m01 * (1 - rate) / rate**2


def plug_in(t: Tables, ppv: float) -> Estimate:
    """Equation 4. The variance is Rubin's, in the limit of many Binomial(signals, PPV) draws."""
    missed, within = _missed(t.n2, t.sample_size / t.population)
    return Estimate(ppv * t.signals + missed, np.sqrt(within + t.signals * ppv * (1 - ppv)))


def anchor(t: Tables) -> Estimate:
    """Equation 3, for error-free signals: equation 4 with a PPV of 1."""
    return plug_in(t, 1.0)


def psi_star(t: Tables) -> FloatArray:
    """The sampling rate among unsignalled records: 1 if there are none, NaN if none was reviewed."""
    rate = ratio(t.unsignalled_reviewed, t.unsignalled, 1)
    return np.where(lacks_unsignalled_reviews(t), np.nan, rate)


def true_signals(t: Tables) -> FloatArray:
    """Equation 5's first term: the signals times their PPV in the sample."""
    return stratum_total(t.signals, t.signals_reviewed, t.n1)


def missed_cases(t: Tables) -> FloatArray:
    """Equation 5's second term, m01/ψ*: the cases without a signal."""
    return _missed(t.n2, psi_star(t))[0]


def ml_estimate(t: Tables) -> FloatArray:
    """Equation 5: the maximum-likelihood (ML) estimate of the number of cases."""
    return true_signals(t) + missed_cases(t)


def ml(t: Tables, between_variance: FloatArray) -> Estimate:
    """Equation 5 with Rubin's variance: m01(1 − ψ*)/ψ*² plus that of the imputed true signals."""
    within = _missed(t.n2, psi_star(t))[1]
    return Estimate(ml_estimate(t), np.where(is_census(t), 0, np.sqrt(within + between_variance)))


def design_based_se(t: Tables) -> FloatArray:
    """The SE of the ML estimate as a total over two strata: signalled and not signalled."""
    return np.sqrt(
        total_variance(t.signals, t.signals_reviewed, t.n1)
        + total_variance(t.unsignalled, t.unsignalled_reviewed, t.n2)
    )
