"""A plan as seen by what it is for: the total here, and subgroups and a difference beside it."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from anchorcrc_core.model.checks import plural
from anchorcrc_core.model.counts import BoolArray, FloatArray
from anchorcrc_core.model.labels import Labels
from anchorcrc_core.model.notice import Notice
from anchorcrc_core.planning import checking
from anchorcrc_core.planning.brief import POINTS
from anchorcrc_core.planning.interfaces import AnyDesign, AnyPlan
from anchorcrc_core.planning.plan import Design
from anchorcrc_core.presentation.elements import numbers, palette
from anchorcrc_core.presentation.elements.charts import Line
from anchorcrc_core.presentation.elements.tables import Table
from anchorcrc_core.presentation.planning import tier_plans
from anchorcrc_core.presentation.result.sentences import abridged, joined, shortened

# From this sampling rate on, the paper's unadjusted interval is over 5% wider than the margin.
_HIGH_RATE, _ADJUSTED_FROM = 0.3, 0.2


def doubt(fact: str, advice: str = "") -> Notice:
    """One that follows from what a plan is for, and so is not among the plan's own warnings."""
    return Notice("", fact, advice)


def _once_each(texts: Iterable[str]) -> str:
    """A sentence that ends several of the texts is said after the last of them."""
    said = [sentence for text in texts for sentence in re.split(r"(?<=\.) ", text)]
    return " ".join(each for i, each in enumerate(said, 1) if each not in said[i:])


class Point(NamedTuple):
    """A height on the chart, with its label."""

    at: float
    text: str


def in_points(margin: float, people: float) -> str:
    return f"±{numbers.significant(100 * margin / people)}"


@dataclass(frozen=True)
class Aim:
    """A plan for the total. Other aims say the same things of what they are for."""

    plan: AnyPlan
    labels: Labels

    name = "The total"
    outcome_heading = "Expected margin of error"

    @property
    def design(self) -> AnyDesign:
        return self.plan.design

    @property
    def target(self) -> float | None:
        return self.plan.brief.target_in_cases(self.design.population, self.design.cases)

    @cached_property
    def needed(self) -> int | None:
        """The fewest reviews that meet the target."""
        target = self.target
        return (
            None
            if target is None
            else self.plan.smallest_sample(lambda n: self.plan.margins(n) <= target)
        )

    @property
    def reviews_in_all(self) -> int:
        return self.plan.reviews_in_all

    @property
    def to_draw(self) -> int:
        return self.plan.to_draw

    @property
    def cost(self) -> float | None:
        each = self.design.cost_per_review
        return None if each is None else each * self.to_draw

    @property
    def margin_of_total(self) -> float:
        return self.plan.expected_margin

    @property
    def reviews(self) -> str:
        """The number on the slider, and any that the aim adds to it."""
        return f"{self.plan.sample_size:,} reviews"

    @property
    def reviews_needed(self) -> str:
        return f"{self.needed:,} reviews"

    def money(self, amount: float | None) -> str:
        return (self.plan.brief.currency if amount else "") + numbers.money(amount)

    @property
    def size(self) -> str:
        reviews = self.plan.reviews_in_all
        return f"{reviews:,} reviews ({numbers.rate(reviews / self.design.population)} of the registry)"

    @property
    def effort(self) -> str:
        """The size, with the charts to draw and their cost."""
        drawn = f"; draw {self.to_draw:,}" if self.plan.brief.lost else ""
        cost = "" if self.cost is None else f", costing {self.money(self.cost)}"
        return f"{self.size.removesuffix(')')}{drawn}{cost})"

    def _margin(self, margin: float, design: AnyDesign) -> str:
        relative = f"±{numbers.percent(margin / design.cases)}"
        if self.plan.brief.target_unit == POINTS:
            relative = f"{in_points(margin, design.population)} percentage points"
        return f"{numbers.plus_minus(margin)} {self.labels.outcome} ({relative})"

    def if_true(self, truth: AnyDesign) -> str:
        """What the plan gives if these are the right guesses."""
        return self._margin(float(self.plan.margins(self.plan.sample_size, truth)), truth)

    def prevalence_in(self, truth: AnyDesign) -> str:
        return f"The prevalence is {numbers.percent(truth.prevalence)}"

    def if_its_own_guess_is_wrong(self) -> Iterator[list[str]]:
        """Rows of what may be so, and what the plan then gives."""
        yield from ()

    @property
    def further_guesses(self) -> dict[str, str]:
        return {}

    @property
    def sentence(self) -> str:
        plan, margin = self.plan, self.plan.expected_margin
        text = (
            f"With {self.effort}, expect an estimate of about {numbers.count(self.design.cases)}, "
            f"to within {self._margin(margin, self.design)}."
        )
        if self.design.tiers:
            return f"{text} {tier_plans.saving(plan)}"
        if plan.allocation != "simple":
            goes = plural(int(plan.signals_reviewed), "goes", "go")
            text += f" Of the reviews, {goes} to signalled records."
        if not margin:
            return text
        if (extra := plan.charts_saved) > 0:
            more = plural(extra, "more review")
            return f"{text} The random sample alone would need {more} for that precision."
        return f"{text} With this many, the random sample alone would do as well."

    def _where_rough(self) -> Iterator[Notice]:
        plan, design = self.plan, self.design
        yield from plan.warnings
        is_high = _HIGH_RATE <= plan.sample_size / design.population < 1
        if is_high and plan.split is None and design.prevalence < _ADJUSTED_FROM:
            yield doubt(
                "With so much of the registry reviewed, the paper's interval is wider than this.",
                "Report the finite-population interval, which is under Settings.",
            )

    def _cannot_replace(self, reviews: ArrayLike, people: ArrayLike) -> BoolArray:
        return np.asarray(np.greater(reviews, np.multiply(people, 1 - self.plan.brief.lost) + 1e-6))

    @property
    def _drawn_whole(self) -> str:
        """Where lost charts cannot be made up for by drawing more."""
        plan, design = self.plan, self.design
        if self._cannot_replace(plan.reviews_in_all, design.population):
            return "the registry"
        if not (split := plan.split):
            return ""
        short = self._cannot_replace(list(split.values()), design.strata[0])
        names = joined([abridged(name) for name in compress(split, short)])
        return names and (names if design.tiers else f"the {names} stratum")

    @property
    def shortfall(self) -> str:
        return self._drawn_whole and (
            f"Lost charts cannot all be replaced in {self._drawn_whole}, where everyone is drawn, so "
            "the result will be less precise than this."
        )

    def doubts(self) -> Iterator[Notice]:
        yield from [doubt(self.shortfall)] if self.shortfall else ()
        yield from self._where_rough()

    @property
    def caution(self) -> str:
        """For the planner, with what to do about it."""
        return _once_each(notice.message for notice in self.doubts())

    @property
    def about_the_curves(self) -> str:
        return ""

    @property
    def footnote(self) -> str:
        facts = (notice.fact for notice in self.doubts())
        return _once_each(filter(None, [self.about_the_curves, *facts]))

    @property
    def y_title(self) -> str:
        return f"Expected ± {shortened(self.labels.outcome, 30)}"

    def lines(self, sizes: FloatArray, *, known_ppv: bool = False) -> list[Line]:
        design, own = self.design, sizes[sizes >= self.plan.fewest_reviews]
        name = "Signals and sample together" if self.plan.split is None else "Split by signal"
        baseline, colour = "The random sample alone", palette.colour("random_sample")
        if design.tiers:
            name, baseline = "Tiers, best split", tier_plans.baseline_name(design).capitalize()
            colour = palette.SIGNALS
        lines = [
            Line(name, own, self.plan.margins(own), palette.BLUE),
            Line(baseline, sizes, design.baseline_margins(sizes), colour, "dash"),
        ]
        if known_ppv and isinstance(design, Design):
            margins = design._half_widths(sizes, "plug_in")
            lines.append(
                Line("If the PPV were known", sizes, margins, palette.colour("plug_in"), "dot")
            )
        return lines

    def top(self, lines: list[Line]) -> float:
        early = max(np.interp(line.x[-1] / 12, line.x, line.y) for line in lines)
        return (
            max(float(early), 1.25 * self.mark.at, 1.15 * (self.goal.at if self.goal else 0)) or 1
        )

    @property
    def mark(self) -> Point:
        margin = self.plan.expected_margin
        return Point(margin, f"{self.reviews}: {numbers.plus_minus(margin)}")

    @property
    def goal(self) -> Point | None:
        return (
            Point(self.target, f"Target {numbers.plus_minus(self.target)}") if self.target else None
        )

    @property
    def table(self) -> Table | None:
        return tier_plans.split_table(self.plan) if self.design.tiers else None

    @cached_property
    def _simulated(self) -> checking.Simulated:
        return checking.of_the_total(self.plan)

    @property
    def check(self) -> str:
        run = self._simulated
        if not (is_given := np.isfinite(run.margins)).any():
            return "No simulated study of this size gave an estimate. Review more."
        none = f" {np.mean(~is_given):.1%} of them gave no estimate." if not is_given.all() else ""
        return (
            f"In {len(is_given):,} simulated studies of {plural(int(run.truth), 'true case')}, the "
            f"interval averaged {numbers.plus_minus(run.margins[is_given].mean())} (planned: "
            f"{numbers.plus_minus(self.plan.expected_margin)}) and held the truth "
            f"{numbers.percent(run.coverage)} of the time.{none}"
        )

    def promise(self) -> Iterator[str]:
        """For the protocol: what the size gives, and how surely."""
        design, margin = self.design, self.plan.expected_margin
        yield (
            f"With {self.size}, we expect an estimate of about {numbers.count(design.cases)}, and a "
            f"{numbers.level(design.confidence_level)} interval with a margin of "
            f"{self._margin(margin, design)}."
        )
        if target := self.target:
            is_met = self._simulated.margins <= target
            met = f"{np.mean(is_met):.0%} of {len(is_met):,} simulated studies"
            yield f"The target of {self._margin(target, design)} was met in {met}."
