"""Guesses about a registry, and the precision that a sample from it can be expected to give."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from anchorcrc_core.methods.paper.estimators import z_value
from anchorcrc_core.model import checks
from anchorcrc_core.model.counts import CellCounts, FloatArray, Tables, as_tables
from anchorcrc_core.planning import assurance as simulated
from anchorcrc_core.planning.plans import AnyDesign
from anchorcrc_core.planning.variance import (
    ESTIMATORS,
    Composition,
    simple_sample_variance,
    smallest_sample,
)
from anchorcrc_core.simulation.scenario import FixedRegistry, estimated_composition

if TYPE_CHECKING:
    from anchorcrc_core.planning.plan import Plan


@dataclass(frozen=True)
class Design(AnyDesign):
    """A registry as guessed before review.

    Parameters
    ----------
    population : int
        The number of records in the registry.
    prevalence : float
        The share of them that are cases.
    completeness : float
        The share of the cases that are signalled.
    ppv : float
        The share of the signals that are true.
    confidence_level : float, optional
        The level of every ± that the design gives.
    cost_per_review : float, optional
        In any currency.

    Notes
    -----
    For a simple random sample of n, with W the share signalled, s1 = PPV(1 − PPV), and s0 the same
    for the prevalence among the unsignalled,

        Var(ML) ≈ Ntot² (1 − n/Ntot)/n × [W s1 + (1 − W) s0 + ((1 − W) s1 + W s0)/n].

    References
    ----------
    W. G. Cochran, Sampling Techniques, 3rd edition, 1977, on stratification after selection.

    Examples
    --------
    >>> from anchorcrc_core import Design
    >>> design = Design(population=1000, prevalence=0.1, completeness=0.54, ppv=0.72)
    >>> round(design.half_width(100), 1)
    45.8
    >>> design.sample_size_for(half_width=30)
    204
    """

    population: int
    prevalence: float
    completeness: float
    ppv: float
    confidence_level: float = 0.95
    cost_per_review: float | None = None
    tiers = ()

    def __post_init__(self) -> None:
        self._store(
            population=checks.whole_number(self.population, "The registry size", 2),
            prevalence=checks.fraction(self.prevalence, "The prevalence", zero=False, one=False),
            completeness=checks.fraction(self.completeness, "The completeness"),
            ppv=checks.fraction(self.ppv, "The PPV", zero=False),
        )
        expected = self._composition
        if not expected.is_possible:
            raise checks.InputError(
                f"These guesses cannot hold together: they need {expected.signals:,.0f} signals and "
                f"{expected.missed:,.0f} missed cases in a registry of {self.population:,}. Raise the "
                "PPV, or lower the prevalence or the share of cases signalled."
            )

    @classmethod
    def from_counts(cls, counts: CellCounts) -> "Design":
        """The guesses that an observed table supports.

        Examples
        --------
        >>> from anchorcrc_core import CRISP, Design
        >>> round(Design.from_counts(CRISP).ppv, 3)
        0.824
        """
        checks.instance(counts, "counts", CellCounts)
        return cls._like(as_tables([counts]))

    @classmethod
    def _like(cls, tables: Tables) -> "Design":
        true, missed = estimated_composition(tables)
        if not true or not tables.signals_reviewed.any():
            raise checks.InputError("Review confirmed no signal, so these counts give no PPV.")
        size, cases = int(tables.population.sum()), true + missed
        return cls(size, cases / size, true / cases, true / float(tables.signals.sum()))

    @property
    def _composition(self) -> Composition:
        return Composition.of(self.population, self.prevalence, self.completeness, self.ppv)

    @property
    def cases(self) -> float:
        return self.population * self.prevalence

    @property
    def _strata(self) -> tuple[int, int]:
        """The whole people with a signal, and without."""
        signals = round(float(self._composition.signals))
        return signals, self.population - signals

    def _registry(self, sample_size: int, signals_reviewed: int | None = None) -> FixedRegistry:
        """The nearest registry of whole people."""
        cases, signals = round(self.cases), self._strata[0]
        true = max(
            min(round(self.cases * self.completeness), cases), cases + signals - self.population
        )
        others = self.population - signals - (cases - true)
        kinds = true, signals - true, cases - true, others
        return FixedRegistry(*kinds, sample_size=sample_size, signals_reviewed=signals_reviewed)

    def _half_widths(self, reviews: FloatArray, estimator: str) -> FloatArray:
        variance = simple_sample_variance(self._composition, reviews, estimator)
        return z_value(self.confidence_level) * np.sqrt(variance)

    def half_width_curves(self, reviews: FloatArray) -> dict[str, FloatArray]:
        return {estimator: self._half_widths(reviews, estimator) for estimator in ESTIMATORS}

    def plan(self, reviews: int, allocation: str = "simple") -> "Plan":
        from anchorcrc_core.planning.plan import Plan  # It imports this module.

        return Plan(self, reviews, allocation)

    def baseline_sample_size(self, half_width: float) -> int:
        """With the random sample alone, which needs a census for ±0."""
        return self.sample_size_for(half_width, "random_sample") if half_width else self.population

    def standard_error(self, sample_size: int, estimator: str = "ml") -> float:
        """The expected SE of ``"ml"``, ``"random_sample"`` or ``"plug_in"`` (a known PPV)."""
        estimator = checks.one_of(estimator, "The estimator", ESTIMATORS)
        return math.sqrt(
            simple_sample_variance(self._composition, self._reviews(sample_size), estimator)
        )

    def half_width(self, sample_size: int, estimator: str = "ml") -> float:
        """The expected ±, in cases: z times the standard error."""
        return z_value(self.confidence_level) * self.standard_error(sample_size, estimator)

    def sample_size_for(
        self,
        half_width: float | None = None,
        estimator: str = "ml",
        *,
        relative_half_width: float | None = None,
        assurance: float | None = None,
        rng: checks.Seed = 0,
    ) -> int:
        """The smallest simple random sample whose expected ± is within the target.

        Give the target in cases, or as a share of the expected cases. With ``assurance``, the size
        is found by simulation: that share of finite-population intervals will meet the target.
        """
        target = self._target_in_cases(half_width, relative_half_width)
        if (floor := self.half_width(self.population, estimator)) > target:
            raise checks.InputError(
                f"The target is ±{target:g}, but with a known PPV even a review of everyone leaves "
                f"±{floor:.1f}. Use the ML estimator, or a wider target."
            )
        if assurance is None:
            found = smallest_sample(
                lambda n: self._half_widths(n, estimator) <= target, self.population
            )
            return int(found)
        if estimator != "ml":
            raise checks.InputError(f"Assurance is for the ml estimator only, not {estimator}.")
        return simulated.assured_sample_size(
            self._registry(self.sample_size_for(target)),
            target,
            checks.fraction(assurance, "The assurance", zero=False, one=False),
            self.confidence_level,
            checks.generator(rng),
        )


def reviews_needed(
    design: Design, target: float, ppv: FloatArray, completeness: FloatArray
) -> FloatArray:
    """The smallest sample for ±``target`` under other guesses; NaN where they cannot hold."""
    expected = Composition.of(design.population, design.prevalence, completeness, ppv)
    # The allowance lets a plan's own ± come back as its own size, despite rounding error.
    allowed = (target / z_value(design.confidence_level)) ** 2 * (1 + 1e-12)
    needed = smallest_sample(
        lambda n: simple_sample_variance(expected, n, "ml") <= allowed, design.population
    )
    return np.where(expected.is_possible, needed, np.nan)
