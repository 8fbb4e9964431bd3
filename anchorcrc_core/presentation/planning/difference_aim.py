"""A plan for the difference between two groups, sites or years."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from anchorcrc_core.model.counts import FloatArray
from anchorcrc_core.model.notice import Notice
from anchorcrc_core.planning import checking
from anchorcrc_core.planning.interfaces import AnyDesign
from anchorcrc_core.planning.power import ComparisonPlan
from anchorcrc_core.presentation.elements import numbers, palette
from anchorcrc_core.presentation.elements.charts import Line
from anchorcrc_core.presentation.elements.tables import Table
from anchorcrc_core.presentation.planning.aims import Aim, Point, doubt

# With fewer reviews on one side the formula errs, and more so if the two are of unlike size.
_FEWEST_IF_ALIKE, _FEWEST_IF_UNLIKE, _ALIKE = 150, 500, 1.5


def _chance(power: float) -> str:
    return "over 99%" if power > 0.99 else f"{power:.0%}"


class DifferenceAim(Aim):
    name = "A difference"
    outcome_heading = "Power"

    @cached_property
    def comparison(self) -> ComparisonPlan:
        assert self.plan.brief.other
        return ComparisonPlan(self.plan, self.plan.brief.other)

    @cached_property
    def needed(self) -> int:
        return self.comparison.needed

    @property
    def reviews_in_all(self) -> int:
        return self.plan.sample_size + self.comparison.other.sample_size

    @property
    def to_draw(self) -> int:
        other = self.comparison.other
        return self.plan.to_draw + min(
            self.plan.brief.to_draw(other.sample_size), other.design.population
        )

    @property
    def reviews(self) -> str:
        return f"{self.plan.sample_size:,} and {self.comparison.other.sample_size:,} reviews"

    @property
    def reviews_needed(self) -> str:
        return replace(self, plan=self.plan.with_reviews(self.needed)).reviews

    @property
    def size(self) -> str:
        rate = numbers.rate(self.plan.sample_size / self.design.population)
        return f"{self.reviews} ({rate} of each)"

    def if_true(self, truth: AnyDesign) -> str:
        return _chance(self.comparison.power_if(truth, self.comparison.gap))

    def prevalence_in(self, truth: AnyDesign) -> str:
        other = numbers.percent(truth.prevalence + self.comparison.gap)
        return f"{super().prevalence_in(truth)}, and the other's {other}"

    def if_its_own_guess_is_wrong(self) -> Iterator[list[str]]:
        for gap in (0.5 * self.comparison.gap, 0.75 * self.comparison.gap):
            other = numbers.percent(self.design.prevalence + gap)
            power = self.comparison.power_if(self.design, gap)
            yield [f"The other's prevalence is {other}", _chance(power)]

    @property
    def further_guesses(self) -> dict[str, str]:
        wanted = self.comparison.wanted
        return {
            "The other's size": f"{wanted.population:,}",
            "The other's prevalence": numbers.percent(wanted.prevalence),
        }

    @property
    def _prevalences(self) -> str:
        own, other = map(
            numbers.percent, (self.design.prevalence, self.comparison.wanted.prevalence)
        )
        return f"{own} from {other}"

    @property
    def _smallest(self) -> str:
        power, gap = _chance(self.comparison.wanted.power), self.comparison.smallest_difference
        if gap is None:
            return f"No difference in that direction would have {power} power."
        points = numbers.significant(100 * gap)
        return f"The smallest difference with {power} power is {points} percentage points."

    @property
    def sentence(self) -> str:
        power = _chance(self.comparison.power)
        return f"With {self.effort}, the power to tell {self._prevalences} is {power}. {self._smallest}"

    def _where_rough(self) -> Iterator[Notice]:
        plans = self.plan, self.comparison.other
        sampled = [plan for plan in plans if plan.sample_size < plan.design.population]
        smaller, larger = sorted(plan.sample_size for plan in plans)
        fewest = _FEWEST_IF_ALIKE if larger <= _ALIKE * smaller else _FEWEST_IF_UNLIKE
        if any(plan.warnings or plan.sample_size < fewest for plan in sampled):
            yield doubt(
                "With so few reviews or cases on one side, this power is rough.",
                "Check by simulation.",
            )

    @property
    def y_title(self) -> str:
        return "Power (%)"

    def lines(self, sizes: FloatArray, *, known_ppv: bool = False) -> list[Line]:
        own = sizes[sizes >= self.plan.fewest_reviews]
        return [
            Line(
                f"To tell {self._prevalences}", own, 100 * self.comparison.powers(own), palette.BLUE
            )
        ]

    def top(self, lines: list[Line]) -> float:
        return 108

    @property
    def mark(self) -> Point:
        power = self.comparison.power
        return Point(100 * power, f"{self.reviews}: {_chance(power)}")

    @property
    def goal(self) -> Point:
        wanted = self.comparison.wanted.power
        return Point(100 * wanted, f"{_chance(wanted)} power")

    @property
    def table(self) -> Table | None:
        return None

    @property
    def check(self) -> str:
        found = checking.simulated_power(self.plan, self.comparison.other)
        return (
            f"In {checking.RUNS:,} simulated pairs of studies, the interval for the difference left "
            f"out zero {_chance(found)} of the time (planned: {_chance(self.comparison.power)})."
        )

    def promise(self) -> Iterator[str]:
        wanted = self.comparison.wanted
        yield (
            f"We will compare it with a separately sampled population of {wanted.population:,}, assumed "
            "alike but for its prevalence."
        )
        power, level = _chance(self.comparison.power), numbers.level(self.design.confidence_level)
        yield (
            f"With {self.size}, the power to tell {self._prevalences} is {power}, by a two-sided {level} "
            "interval for the difference."
        )
        yield self._smallest
