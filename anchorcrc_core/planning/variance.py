"""The variance that a planned sample is expected to give, on arrays of guesses and sizes."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from anchorcrc_core.methods.paper.estimators import ratio
from anchorcrc_core.model.counts import BoolArray, FloatArray

ESTIMATORS = ("ml", "random_sample", "plug_in")
SMALLEST_SAMPLE = 2
_TRIED_AT_ONCE = np.arange(0.5, 12) / 12


class Composition(NamedTuple):
    """The expected numbers in a registry. They need not be whole."""

    population: int
    cases: float
    true_signals: FloatArray
    signals: FloatArray

    @classmethod
    def of(
        cls, population: int, prevalence: float, completeness: ArrayLike, ppv: ArrayLike
    ) -> "Composition":
        true_signals = population * prevalence * np.asarray(completeness, dtype=float)
        return cls(
            population, population * prevalence, true_signals, true_signals / np.asarray(ppv)
        )

    @property
    def missed(self) -> FloatArray:
        return self.cases - self.true_signals

    @property
    def unsignalled(self) -> FloatArray:
        return self.population - self.signals

    @property
    def is_possible(self) -> BoolArray:
        return np.asarray(self.signals + self.missed <= self.population * (1 + 1e-12))

    @property
    def strata(self) -> tuple[FloatArray, FloatArray]:
        """The sizes and shares of cases of the signalled and the rest, in whole people."""
        cases, signals = round(self.cases), np.minimum(np.rint(self.signals), self.population)
        true = np.clip(np.rint(self.true_signals), cases + signals - self.population, cases)
        sizes = np.stack(np.broadcast_arrays(signals, self.population - signals), -1)
        found = np.stack(np.broadcast_arrays(true, cases - true), -1)
        return sizes, np.minimum(ratio(found, sizes, 0), 1)

    def stratum_variances(self) -> tuple[FloatArray, FloatArray]:
        """s1 and s0: the variance of case status among the signalled and among the rest."""
        ppv = ratio(self.true_signals, self.signals, 0)
        q = np.minimum(ratio(self.missed, self.unsignalled, 0), 1)
        return ppv * (1 - ppv), q * (1 - q)


def simple_sample_variance(registry: Composition, reviews: ArrayLike, estimator: str) -> FloatArray:
    size, n = registry.population, np.asarray(reviews, dtype=float)
    factor = size * (size - n) / n
    s1, s0 = registry.stratum_variances()
    if estimator == "ml":
        w = registry.signals / size
        return np.asarray(factor * (w * s1 + (1 - w) * s0 + ((1 - w) * s1 + w * s0) / n))
    share = (registry.missed if estimator == "plug_in" else registry.cases) / size
    sampling = factor * share * (1 - share) * size / (size - 1)
    # A known PPV still leaves to chance how many of this registry's signals are true.
    return np.asarray(sampling + registry.signals * s1 if estimator == "plug_in" else sampling)


def split_sample_variance(
    registry: Composition, signals_reviewed: int, others_reviewed: int
) -> float:
    """The ML estimate's variance when each stratum has a sample of its own."""
    strata = zip(
        (float(registry.signals), float(registry.unsignalled)),
        (signals_reviewed, others_reviewed),
        registry.stratum_variances(),
        strict=True,
    )
    return sum(
        size**2 * (size - n) / (n * (size - 1)) * float(s)
        for size, n, s in strata
        if round(size) > n > 0
    )


def smallest_sample(meets: Callable[[FloatArray], ArrayLike], population: int) -> FloatArray:
    """The fewest reviews for which ``meets`` holds, by bisection. It must hold for a census."""
    fails, enough = np.asarray(SMALLEST_SAMPLE - 1.0), np.asarray(float(population))
    while np.any(enough - fails > 1):
        middle = np.ceil((fails + enough) / 2)
        met = np.asarray(meets(middle))
        fails, enough = np.where(met, fails, middle), np.where(met, middle, enough)
    return enough


def smallest_between(meets: Callable[[FloatArray], ArrayLike], fewest: int, most: int) -> int:
    """The same for a single plan. ``meets`` is given several sizes at once, which is much quicker."""
    fails, enough = fewest - 1.0, float(most)
    while enough - fails > 1:
        tried = np.rint((fails + 1) * ((enough - 1) / (fails + 1)) ** _TRIED_AT_ONCE)
        fails = tried[~np.asarray(meets(tried))].max(initial=fails)
        enough = tried[tried > fails].min(initial=enough)
    return int(enough)
