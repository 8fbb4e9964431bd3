"""The power to tell two prevalences apart, when each has a sample of its own."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from anchorcrc_core.methods.paper.estimators import z_value
from anchorcrc_core.model import checks
from anchorcrc_core.model.counts import FloatArray
from anchorcrc_core.planning.brief import OtherRegistry
from anchorcrc_core.planning.interfaces import AnyDesign, AnyPlan

_MOST_STEPS = 20


def _spread(one: AnyDesign, margins: ArrayLike, other: AnyDesign, others: ArrayLike) -> FloatArray:
    """The SD of the difference between the two prevalences."""
    shares = np.divide(margins, one.population), np.divide(others, other.population)
    return np.asarray(np.hypot(*shares) / z_value(one.confidence_level))


def _power(one: AnyDesign, margins: ArrayLike, other: AnyDesign, others: ArrayLike) -> FloatArray:
    spread = np.maximum(_spread(one, margins, other, others), 1e-300)
    gap = abs(one.prevalence - other.prevalence)
    return np.asarray(ndtr(gap / spread - z_value(one.confidence_level)))


def power_to_compare(plan: AnyPlan, other: AnyPlan) -> float:
    """The chance that the interval for the difference of two prevalences will leave out zero.

    This is anchorcrc's addition to the paper.

    Parameters
    ----------
    plan, other : Plan or TierPlan
        Of two groups, sites or years that are sampled separately, at one confidence level.

    Returns
    -------
    float
        From 0 to 1. It is Φ(|difference|/s − z), where z s is the root of the sum of the two plans'
        squared margins, each as a share of its registry.

    Examples
    --------
    >>> from anchorcrc_core import Design, Plan, power_to_compare
    >>> plans = [Plan(Design(4000, prevalence, 0.7, 0.8), 500) for prevalence in (0.10, 0.14)]
    >>> round(power_to_compare(*plans), 3)
    0.845
    """
    if not (isinstance(plan, AnyPlan) and isinstance(other, AnyPlan)):
        raise checks.InputError("Give two plans, each a Plan or a TierPlan.")
    if plan.design.confidence_level != other.design.confidence_level:
        raise checks.InputError(
            "The two plans have different confidence levels. Give them the same."
        )
    return float(_power(plan.design, plan.expected_margin, other.design, other.expected_margin))


@dataclass(frozen=True)
class ComparisonPlan:
    """Numbers of reviews are the plan's own. The other registry's follow at the same rate."""

    plan: AnyPlan
    wanted: OtherRegistry

    def __post_init__(self) -> None:
        if np.isclose(self.wanted.prevalence, self.plan.design.prevalence, atol=1e-6):
            raise checks.InputError("The two prevalences are the same. Give the other one's.")
        try:
            _ = self.other
        except checks.InputError as error:
            raise checks.InputError(f"For the other group: {error}") from None

    def _sampling_of(self, design: AnyDesign) -> AnyPlan:
        return self.plan.elsewhere(design, design.population)

    @cached_property
    def _other_sampling(self) -> AnyPlan:
        return self._sampling_of(
            self.plan.design.resized(self.wanted.population, self.wanted.prevalence)
        )

    def _reviews_there(self, reviews: ArrayLike) -> FloatArray:
        size = self.wanted.population
        at_the_rate = np.rint(np.multiply(reviews, size / self.plan.design.population))
        return np.asarray(at_the_rate.clip(self._other_sampling.fewest_reviews, size))

    @cached_property
    def other(self) -> AnyPlan:
        reviews = int(self._reviews_there(self.plan.sample_size))
        return self.plan.elsewhere(self._other_sampling.design, reviews)

    def powers(self, reviews: ArrayLike) -> FloatArray:
        others = self.other.margins(self._reviews_there(reviews))
        return _power(self.plan.design, self.plan.margins(reviews), self.other.design, others)

    @cached_property
    def power(self) -> float:
        return power_to_compare(self.plan, self.other)

    @property
    def gap(self) -> float:
        return self.wanted.prevalence - self.plan.design.prevalence

    def power_if(self, truth: AnyDesign, gap: float) -> float:
        """The other's prevalence lies so far above the ``truth``'s."""
        there = truth.resized(self.wanted.population, truth.prevalence + gap)
        own = self.plan.margins(self.plan.sample_size, truth)
        return float(_power(truth, own, there, self.other.margins(self.other.sample_size, there)))

    @cached_property
    def needed(self) -> int:
        return self.plan.smallest_sample(lambda n: self.powers(n) >= self.wanted.power)

    @cached_property
    def smallest_difference(self) -> float | None:
        """That has the power wanted, in the same direction. None if no prevalence is far enough."""
        design, other = self.plan.design, self.other
        side = np.sign(self.gap)
        reach = z_value(design.confidence_level) + ndtri(self.wanted.power)
        gap, there, margin = 0.0, other.design, other.expected_margin
        for _ in range(_MOST_STEPS):
            last, gap = (
                gap,
                float(reach * _spread(design, self.plan.expected_margin, there, margin)),
            )
            if abs(gap - last) <= 0.002 * gap:
                break
            try:
                there = design.resized(there.population, design.prevalence + side * gap)
            except checks.InputError:
                return None
            margin = float(self._sampling_of(there).margins(other.sample_size))
        return gap
