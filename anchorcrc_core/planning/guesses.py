"""What all guesses about a registry share: a size, a confidence level and a cost."""

from fractions import Fraction

from anchorcrc_core.model import checks
from anchorcrc_core.planning.variance import SMALLEST_SAMPLE


def target_in_cases(half_width: float | None, relative: float | None, cases: float) -> float:
    if (half_width is None) == (relative is None):
        raise checks.InputError("Give one target: half_width or relative_half_width.")
    if half_width is None:
        half_width = cases * checks.positive(relative, "The relative target")
    return checks.positive(half_width, "The target half-width")


class Guesses:
    population: int
    confidence_level: float
    cost_per_review: float | None

    def _store(self, **checked: object) -> None:
        cost = self.cost_per_review
        checked["confidence_level"] = checks.confidence(self.confidence_level)
        checked["cost_per_review"] = None if cost is None else checks.positive(cost, "The cost")
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def _reviews(self, sample_size: object) -> int:
        name = "The number of reviews"
        return checks.whole_number(sample_size, name, SMALLEST_SAMPLE, self.population)

    def _cost(self, sample_size: int) -> float | None:
        return None if self.cost_per_review is None else self.cost_per_review * sample_size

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
