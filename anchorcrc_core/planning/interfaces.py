"""What every design and every plan offers, whether it has one signal or tiers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from anchorcrc_core.methods.paper.estimators import z_value
from anchorcrc_core.model import checks
from anchorcrc_core.model.counts import FloatArray
from anchorcrc_core.model.notice import Notice
from anchorcrc_core.model.strata import Tier
from anchorcrc_core.planning.brief import Brief
from anchorcrc_core.planning.tier_variance import planned_variance, unplanned_variance
from anchorcrc_core.planning.variance import SMALLEST_SAMPLE, smallest_between
from anchorcrc_core.simulation.designs import DesignComparison
from anchorcrc_core.simulation.engine import Simulation

_NEAR = 0.05  # A guess is rounded, and a list this near to it gives much the same margin.


class AnyDesign(ABC):
    """A registry as guessed before review. ``tiers`` is empty if it has just the one signal."""

    population: int
    tiers: Sequence[Any]
    confidence_level: float
    cost_per_review: float | None

    if TYPE_CHECKING:  # One kind of design is given these, and the other works them out.

        @property
        def prevalence(self) -> float: ...
        @property
        def completeness(self) -> float | None: ...
        @property
        def ppv(self) -> float | None: ...

    @property
    @abstractmethod
    def cases(self) -> float:
        """The expected number of true cases."""

    @abstractmethod
    def plan(self, reviews: int) -> "AnyPlan":
        """So many reviews: a simple random sample, or with tiers their best split."""

    @abstractmethod
    def sample_size_for(self, half_width: float | None = None) -> int:
        """The fewest reviews whose expected ± is within a target, in cases."""

    @property
    @abstractmethod
    def strata(self) -> tuple[FloatArray, FloatArray]:
        """The size and the share of cases of each tier, or of each side of the signal."""

    @property
    @abstractmethod
    def baseline_strata(self) -> tuple[FloatArray, FloatArray]:
        """Those of the simple random sample that this design sets out to improve on."""

    @property
    @abstractmethod
    def census(self) -> list[Tier]:
        """The nearest registry of whole people."""

    @abstractmethod
    def resized(self, population: int, prevalence: float) -> "AnyDesign":
        """A registry that is otherwise alike."""

    def baseline_margins(self, reviews: ArrayLike) -> FloatArray:
        drawn = np.asarray(reviews, dtype=float)[..., np.newaxis]
        return self.as_margin(unplanned_variance(*self.baseline_strata, drawn, self.population))

    def baseline_sample_size(self, margin: float) -> int:
        # The allowance lets equal designs come out equal, despite rounding error.
        allowed = margin * (1 + 1e-12)
        return smallest_between(
            lambda n: self.baseline_margins(n) <= allowed, SMALLEST_SAMPLE, self.population
        )

    def as_margin(self, variance: ArrayLike) -> FloatArray:
        return np.asarray(z_value(self.confidence_level) * np.sqrt(np.maximum(variance, 0)))

    @property
    def signals(self) -> float | None:
        """How many people the guesses take to be signalled. None for tiers that do not say."""
        return self.cases * (self.completeness or 0) / self.ppv if self.ppv else None

    @property
    def fewest_reviews(self) -> int:
        return SMALLEST_SAMPLE

    def sample_size_within(self, budget: float) -> int:
        """The most reviews that a budget buys at ``cost_per_review``."""
        if self.cost_per_review is None:
            raise checks.InputError("A budget needs a cost per review.")
        # In decimals, so that 0.30 buys three reviews at 0.10.
        money = Fraction(str(checks.positive(budget, "The budget")))
        reviews = int(money / Fraction(str(self.cost_per_review)))
        if reviews < SMALLEST_SAMPLE:
            raise checks.InputError(f"A budget of {budget:,g} buys fewer than two reviews.")
        return min(reviews, self.population)

    def _store(self, **checked: object) -> None:
        cost = self.cost_per_review
        checked["confidence_level"] = checks.confidence(self.confidence_level)
        checked["cost_per_review"] = None if cost is None else checks.positive(cost, "The cost")
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def _reviews(self, sample_size: object) -> int:
        name = "The number of reviews"
        return checks.whole_number(sample_size, name, SMALLEST_SAMPLE, self.population)

    def _target_in_cases(self, half_width: float | None, relative: float | None) -> float:
        if (half_width is None) == (relative is None):
            raise checks.InputError("Give one target: half_width or relative_half_width.")
        if half_width is None:
            half_width = self.cases * checks.positive(relative, "The relative target")
        return checks.positive(half_width, "The target half-width")


class AnyPlan(ABC):
    """A number of reviews under a design. ``allocation`` names the way they are shared out."""

    design: AnyDesign
    sample_size: int
    allocation: str
    brief: Brief

    @property
    @abstractmethod
    def split(self) -> dict[str, int] | None:
        """The reviews of each stratum. None for a simple random sample, which fixes none."""

    @property
    @abstractmethod
    def signals_reviewed(self) -> float:
        """Fixed by a split; an expected number in a simple random sample."""

    @property
    @abstractmethod
    def standard_error(self) -> float:
        """The expected SE of the estimate, in cases."""

    @property
    @abstractmethod
    def half_width(self) -> float:
        """With one signal, z times the SE; with tiers, the expected margin."""

    @abstractmethod
    def splits(self, reviews: ArrayLike) -> FloatArray | None:
        """How this plan would share out other numbers of reviews among the design's strata."""

    @abstractmethod
    def elsewhere(self, design: Any, reviews: int) -> "AnyPlan":
        """The same way of sampling, in a design of the same kind and with no brief."""

    def with_reviews(self, reviews: int) -> "AnyPlan":
        return replace(self, sample_size=reviews)  # type: ignore[type-var]

    @property
    def fewest_reviews(self) -> int:
        return self.design.fewest_reviews

    def margins(self, reviews: ArrayLike, truth: AnyDesign | None = None) -> FloatArray:
        """The expected margin for other numbers of reviews, or if the guesses are not the ``truth``."""
        design = truth or self.design
        (sizes, shares), split = design.strata, self.splits(reviews)
        if split is not None:
            return design.as_margin(planned_variance(sizes, shares, np.minimum(split, sizes)))
        drawn = np.asarray(reviews, dtype=float)[..., np.newaxis]
        return design.as_margin(unplanned_variance(sizes, shares, drawn, design.population))

    def smallest_sample(self, meets: Callable[[FloatArray], ArrayLike]) -> int:
        return smallest_between(meets, self.fewest_reviews, self.design.population)

    @cached_property
    def expected_margin(self) -> float:
        """The ± that the finite-population interval is expected to have, in cases."""
        return float(self.margins(self.sample_size))

    @property
    @abstractmethod
    def warnings(self) -> tuple[Notice, ...]:
        """Why the formula may not be reliable for this plan."""

    @abstractmethod
    def check_by_simulation(self) -> Simulation | DesignComparison:
        """Run the plan many times on the nearest registry of whole people."""

    def misfit(self, people: int, signals: int | None) -> Notice | None:
        """Whether the list to be drawn from is other than the plan took it to be."""
        design = self.design
        totals = {"people": (people, design.population), "signals": (signals, design.signals)}
        for what, (found, assumed) in totals.items():
            if (
                found is not None
                and assumed is not None
                and abs(found - assumed) > max(_NEAR * assumed, 1)
            ):
                columns = (
                    "Check that every signal column is chosen, or plan"
                    if what == "signals"
                    else "Plan"
                )
                return Notice(
                    "list_unlike_plan",
                    f"The list has {found:,} {what} to draw from, and the plan assumes {assumed:,.0f}, so "
                    f"its margin of error does not hold.",
                    f"{columns} again with the list's numbers.",
                )
        return None

    @cached_property
    def charts_saved(self) -> int:
        """How many more reviews the design's baseline needs for this ±. It may be negative."""
        return self.design.baseline_sample_size(self.expected_margin) - self.sample_size

    @property
    def reviews_in_all(self) -> int:
        """With those of any subgroup that is sampled at its own rate."""
        return self.sample_size + (self.brief.subgroups.extra if self.brief.subgroups else 0)

    @property
    def to_draw(self) -> int:
        """With the allowance for lost charts."""
        return min(self.brief.to_draw(self.reviews_in_all), self.design.population)

    @property
    def cost(self) -> float | None:
        each = self.design.cost_per_review
        return None if each is None else each * self.to_draw
