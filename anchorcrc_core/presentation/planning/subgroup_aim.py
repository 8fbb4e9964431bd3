"""A plan for subgroups."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import compress, cycle

import numpy as np

from anchorcrc_core.model.checks import plural
from anchorcrc_core.model.counts import FloatArray
from anchorcrc_core.model.notice import Notice
from anchorcrc_core.planning import checking
from anchorcrc_core.planning.brief import ABSOLUTE, POINTS, RELATIVE
from anchorcrc_core.planning.interfaces import AnyDesign
from anchorcrc_core.planning.plan import RELIABLE_CASES
from anchorcrc_core.planning.subgroups import SubgroupPlan
from anchorcrc_core.presentation.elements import numbers, palette
from anchorcrc_core.presentation.elements.charts import Line
from anchorcrc_core.presentation.elements.tables import Table
from anchorcrc_core.presentation.planning.aims import Aim, Point, doubt
from anchorcrc_core.presentation.result.sentences import abridged, joined, shortened

_UNITS = {RELATIVE: "%", ABSOLUTE: "", POINTS: " points"}
_RUNS = 400
_DASHES = ("solid", "dash", "dot")


class SubgroupAim(Aim):
    """Margins are given in the target's unit, so that one line is every subgroup's target."""

    name = "Subgroups"
    outcome_heading = "Widest expected margin"

    @cached_property
    def levels(self) -> SubgroupPlan:
        assert self.plan.brief.subgroups
        return SubgroupPlan(self.plan, self.plan.brief.subgroups)

    def _in_units(self, margins: FloatArray, design: AnyDesign | None = None) -> FloatArray:
        people, prevalence = self.levels.people, (design or self.design).prevalence
        units = {RELATIVE: people * prevalence / 100, ABSOLUTE: np.ones(1), POINTS: people / 100}
        return np.asarray(margins / units[self.plan.brief.target_unit])

    def _written(self, margin: float) -> str:
        return f"±{numbers.significant(margin)}{_UNITS[self.plan.brief.target_unit]}"

    @property
    def _unit(self) -> str:
        words = {RELATIVE: "% of each estimate", POINTS: "percentage points"}
        return words.get(self.plan.brief.target_unit, self.labels.outcome)

    @cached_property
    def _margins(self) -> FloatArray:
        return self._in_units(self.levels.margins)

    def _named(self, which: Iterable[object]) -> str:
        return joined([abridged(name) for name in compress(self.levels.names, which)])

    @cached_property
    def needed(self) -> int | None:
        return self.levels.needed

    @property
    def reviews(self) -> str:
        extra = self.levels.subgroups.extra
        return f"{self.plan.sample_size:,} + {extra:,} reviews" if extra else super().reviews

    @property
    def reviews_needed(self) -> str:
        return super().reviews_needed + " in proportion" * bool(self.levels.subgroups.extra)

    @property
    def margin_of_total(self) -> float:
        return self.levels.margin_of_total

    def if_true(self, truth: AnyDesign) -> str:
        widest = self._in_units(self.levels.margins_if(truth), truth).max()
        return self._written(widest) + self._of_what.replace("each", "its")

    @property
    def _range(self) -> str:
        ends = (
            f"{self._written(self._margins[at])} ({abridged(self.levels.names[at])})"
            for at in (self._margins.argmin(), self._margins.argmax())
        )
        return " to ".join(dict.fromkeys(ends)) + self._of_what

    @property
    def _of_what(self) -> str:
        """A bare percentage could be taken for points of prevalence."""
        words = {RELATIVE: " of each estimate", ABSOLUTE: f" {self.labels.outcome}", POINTS: ""}
        return words[self.plan.brief.target_unit]

    @property
    def _topped_up(self) -> str:
        return self._named(level.extra for level in self.levels.subgroups.levels)

    @property
    def sentence(self) -> str:
        text = f"With {self.effort}, expect margins of {self._range}."
        if extra := self.levels.subgroups.extra:
            return f"{text} That includes {extra:,} more reviews of {self._topped_up}, to meet the target."
        if self.levels.short.any():
            return f"{text} The target is missed in {self._named(self.levels.short)}."
        return f"{text} Every subgroup meets the target." if self.plan.brief.target else text

    def _where_rough(self) -> Iterator[Notice]:
        levels, shares = self.levels, self.design.strata[1]
        quotas = levels.quotas(levels.reviews, levels.sizes)
        is_sampled = quotas < levels.sizes
        exceptions = (quotas * np.minimum(shares, 1 - shares) * is_sampled).sum(-1)
        if (few := (exceptions < RELIABLE_CASES) & is_sampled.any(-1)).any():
            yield doubt(
                f"The margin is rough for {self._named(few)}, where review is expected to find under "
                f"{RELIABLE_CASES} charts that are unlike the rest of their stratum.",
                "Check by simulation.",
            )

    @property
    def _drawn_whole(self) -> str:
        levels = self.levels
        if not levels.subgroups.extra:
            return super()._drawn_whole
        quotas = levels.quotas(levels.reviews, levels.sizes)
        short = np.asarray(self._cannot_replace(quotas, levels.sizes).any(-1))
        is_whole = self._cannot_replace(levels.reviews, levels.people)[short].all()
        return self._named(short) and ("" if is_whole else "a stratum of ") + self._named(short)

    @property
    def about_the_curves(self) -> str:
        words = "The curves are for a sample in proportion; only the dot has the further reviews."
        return words if self.levels.subgroups.extra else ""

    @property
    def y_title(self) -> str:
        return f"Expected ±, in {shortened(self._unit, 30)}"

    def lines(self, sizes: FloatArray, *, known_ppv: bool = False) -> list[Line]:
        own = sizes[sizes >= self.plan.fewest_reviews]
        curves, colours = (
            self._in_units(self.levels.in_proportion(own)).T,
            palette.ESTIMATOR.values(),
        )
        looks = zip(cycle(colours), cycle(_DASHES))
        names = (abridged(name, 20) for name in self.levels.names)
        return [Line(n, own, y, *look) for n, y, look in zip(names, curves, looks, strict=False)]

    @property
    def mark(self) -> Point:
        widest = float(self._margins.max())
        return Point(widest, f"{self.reviews}: {self._written(widest)}")

    @property
    def goal(self) -> Point | None:
        target = self.plan.brief.target
        return Point(target, f"Target {self._written(target)}") if target else None

    @property
    def table(self) -> Table:
        levels, rows = self.levels, []
        for i, name in enumerate(levels.names):
            marks = ["unreliable"] * (not levels.reliable[i]) + ["misses"] * bool(levels.short[i])
            sizes = f"{levels.people[i]:,.0f}", f"{levels.reviews[i]:,}"
            rows.append([name, *sizes, self._written(self._margins[i]), ", ".join(marks)])
        return Table(["Subgroup", "People", "Reviews", "Margin", "Note"], rows, (1, 2, 3))

    @cached_property
    def _simulated(self) -> checking.Simulated:
        return checking.of_the_levels(self.levels, _RUNS)

    @property
    def check(self) -> str:
        margins = np.ma.masked_invalid(self._in_units(self._simulated.margins)).mean(0).tolist()
        found = (
            f"{self._written(mean) if mean is not None else 'nothing'} for {abridged(name)} "
            f"(planned: {self._written(planned)})"
            for name, mean, planned in zip(self.levels.names, margins, self._margins, strict=True)
        )
        return (
            f"In {_RUNS} simulated studies, the intervals averaged {joined(list(found))}. They held the "
            f"truth {numbers.percent(self._simulated.coverage)} of the time."
        )

    def promise(self) -> Iterator[str]:
        levels, subgroups = self.levels, self.levels.subgroups
        shares = joined([f"{each.name} {numbers.rate(each.share)}" for each in subgroups.levels])
        by = (
            f"by {subgroups.column}"
            if subgroups.column
            else f"for {plural(len(levels.names), 'subgroup')}"
        )
        yield f"We will report {by} ({shares}), and make the same guesses for each."
        own = (
            f", of which {subgroups.extra:,} are added for {self._topped_up}"
            if subgroups.extra
            else ""
        )
        yield (
            f"With {self.size}{own}, we expect {numbers.level(self.design.confidence_level)} margins of "
            f"{self._range}, and {self._margin(self.margin_of_total, self.design)} in all."
        )
        if (targets := levels.targets) is not None and self.goal:
            met = (self._simulated.margins <= targets).mean(0)
            least, most = f"{met.min():.0%}", f"{met.max():.0%}"
            yield (
                f"Each subgroup met the target of {self._written(self.goal.at)} in "
                f"{least if least == most else f'{least} to {most}'} of {_RUNS} simulated studies."
            )
