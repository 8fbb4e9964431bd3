"""What a plan gives each subgroup, and the sampling of small ones at their own rates."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from anchorcrc_core.analysis.levels import is_reliable
from anchorcrc_core.methods.strata.allocation import IntArray, allocate
from anchorcrc_core.model.checks import InputError, quoted
from anchorcrc_core.model.counts import BoolArray, FloatArray
from anchorcrc_core.planning.brief import PlannedSubgroups
from anchorcrc_core.planning.interfaces import AnyDesign, AnyPlan
from anchorcrc_core.planning.tier_variance import planned_variance, unplanned_variance
from anchorcrc_core.planning.variance import smallest_sample

_EVERYONE = 1e9  # As a weight, for a stratum that is reviewed whole.


@dataclass(frozen=True)
class SubgroupPlan:
    """Arrays have the levels along their last axis."""

    plan: AnyPlan
    subgroups: PlannedSubgroups

    def __post_init__(self) -> None:
        if not self.people.all():
            name = self.names[int(self.people.argmin())]
            raise InputError(f"At that share, nobody in the registry is in {quoted(name)}.")

    @property
    def names(self) -> list[str]:
        return [level.name for level in self.subgroups.levels]

    @cached_property
    def _shares(self) -> FloatArray:
        shares = np.array([level.share for level in self.subgroups.levels])
        return np.asarray(shares / shares.sum())

    def _sizes(self, design: AnyDesign) -> FloatArray:
        """By level and stratum, in whole people who add up to the stratum."""
        so_far = np.rint(np.outer(self._shares.cumsum(), design.strata[0]))
        return np.asarray(np.diff(so_far, axis=0, prepend=0))

    @cached_property
    def sizes(self) -> FloatArray:
        return self._sizes(self.plan.design)

    @property
    def people(self) -> FloatArray:
        return np.asarray(self.sizes.sum(-1))

    @cached_property
    def reviews(self) -> IntArray:
        """In proportion, they are only expected."""
        own = allocate(self.people, 0.5, self.plan.sample_size, fewest=0)
        return np.asarray(own + [level.extra for level in self.subgroups.levels])

    @property
    def targets(self) -> FloatArray | None:
        brief, prevalence = self.plan.brief, self.plan.design.prevalence
        found = [brief.target_in_cases(people, people * prevalence) for people in self.people]
        return np.array(found) if brief.target else None

    def in_proportion(self, reviews: ArrayLike, truth: AnyDesign | None = None) -> FloatArray:
        """The margins, in cases, when chance decides how many of so many reviews each level gets."""
        design, split = truth or self.plan.design, self.plan.splits(reviews)
        sizes, shares = design.strata
        drawn, among = (
            (np.asarray(reviews, dtype=float)[..., np.newaxis], np.array(design.population))
            if split is None
            else (np.minimum(split, sizes), sizes)
        )
        own = self._sizes(design)
        return design.as_margin(unplanned_variance(own, shares, drawn[..., np.newaxis, :], among))

    def quotas(self, reviews: ArrayLike, sizes: FloatArray) -> IntArray:
        """Each level's own ``reviews`` by stratum, shared out as the plan would at that rate."""
        design = self.plan.design
        as_if_all = np.rint(np.divide(reviews, np.maximum(sizes.sum(-1), 1)) * design.population)
        split = self.plan.splits(as_if_all.clip(self.plan.fewest_reviews, design.population))
        rates: Any = 1 if split is None else split / np.maximum(design.strata[0], 1)
        weights = sizes * np.where(split is not None and rates >= 1, _EVERYONE, rates)
        return allocate(weights, 0.5, reviews, left=sizes)

    def _at_own_rates(self, reviews: ArrayLike, design: AnyDesign) -> FloatArray:
        sizes = self._sizes(design)
        return design.as_margin(
            planned_variance(sizes, design.strata[1], self.quotas(reviews, sizes))
        )

    def margins_if(self, truth: AnyDesign) -> FloatArray:
        if self.subgroups.extra:
            return self._at_own_rates(self.reviews, truth)
        return self.in_proportion(self.plan.sample_size, truth)

    @cached_property
    def margins(self) -> FloatArray:
        return self.margins_if(self.plan.design)

    @property
    def margin_of_total(self) -> float:
        return (
            float(np.linalg.norm(self.margins))
            if self.subgroups.extra
            else self.plan.expected_margin
        )

    @property
    def reliable(self) -> list[bool]:
        widths = 2 * self.margins / self.people
        pairs = zip(self.reviews.tolist(), widths.tolist(), strict=True)
        return [is_reliable(n, self.plan.design.prevalence, width) for n, width in pairs]

    @property
    def short(self) -> BoolArray:
        """The levels that miss their target."""
        targets = self.targets
        return np.zeros(len(self.names), bool) if targets is None else self.margins > targets

    @cached_property
    def needed(self) -> int | None:
        """The sample in which every level meets its target, in proportion."""
        if (targets := self.targets) is None:
            return None
        return self.plan.smallest_sample(lambda n: (self.in_proportion(n) <= targets).all(-1))

    @cached_property
    def needed_by_each(self) -> FloatArray:
        """At its own rate. It is the same for any size of the plan."""
        design, targets = self.plan.design, self.targets
        assert targets is not None
        return smallest_sample(
            lambda n: self._at_own_rates(np.minimum(n, self.people), design) <= targets,
            design.population,
        ).clip(max=self.people)

    def topped_up(self, needed_by_each: Callable[[], FloatArray] | None = None) -> AnyPlan:
        """The plan in which each level that falls short has the further reviews that it needs."""
        plan, subgroups = self.plan, self.subgroups
        if self.short.any():
            needed = needed_by_each() if needed_by_each else self.needed_by_each
            lacking = np.maximum(needed - self.reviews, self.short).astype(int).tolist()
            pairs = zip(subgroups.levels, lacking, strict=True)
            subgroups = replace(subgroups, levels=tuple(v._replace(extra=n) for v, n in pairs))
        brief = replace(plan.brief, subgroups=replace(subgroups, at_own_rates=True))
        return replace(plan, brief=brief)  # type: ignore[type-var]
