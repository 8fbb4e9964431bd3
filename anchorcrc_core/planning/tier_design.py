"""Guesses about a registry's tiers, and the precision that they promise. This project's addition."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from anchorcrc_core.analysis.result import Result
from anchorcrc_core.methods.paper.estimators import z_value
from anchorcrc_core.methods.strata.allocation import allocate, smoothed_shares
from anchorcrc_core.methods.strata.thin_tiers import fewest_reviews
from anchorcrc_core.model import checks
from anchorcrc_core.model.counts import FloatArray
from anchorcrc_core.model.strata import StudyCounts, Tier, TierTable, merged
from anchorcrc_core.planning.plans import AnyDesign
from anchorcrc_core.planning.tier_variance import planned_variance, unplanned_variance
from anchorcrc_core.planning.variance import smallest_sample

if TYPE_CHECKING:
    from anchorcrc_core.planning.tier_plan import TierPlan


class TierGuess(NamedTuple):
    name: str
    size: int
    share: float
    signalled: bool = False


def _guess(row: object) -> TierGuess:
    if isinstance(row, str) or not isinstance(row, Sequence) or len(row) not in (3, 4):
        raise checks.InputError(
            f"A tier is {checks.quoted(row)}; it must be (name, size, share of cases, signalled)."
        )
    name, size, share, signalled = TierGuess(*row)
    of = f"of tier {checks.quoted(name)}"
    tier = Tier(name, 0, 0, checks.whole_number(size, f"The size {of}", 1), signalled=signalled)
    share = checks.fraction(share, f"The share of cases {of}")
    return TierGuess(tier.name, tier.size, share, bool(tier.signalled))


def guesses_from(data: StudyCounts) -> list[TierGuess]:
    alike: dict[str, list[Tier]] = {}
    for tier in data.latest.tiers:
        if tier.size:
            alike.setdefault(tier.name, []).append(tier)
    guesses = []
    for name, parts in alike.items():
        whole = merged(parts, name)
        # Groups may have been sampled at different rates, so their reviews cannot be pooled.
        cases = sum(part.size * part.cases / part.reviewed for part in parts if part.reviewed)
        seen = sum(part.size for part in parts if part.reviewed)
        # A sample with no case, or with nothing else, does not show that its tier is like that.
        mixed = whole.cases and whole.non_cases
        share = cases / seen if mixed else float(smoothed_shares(whole.cases, whole.reviewed))
        guesses.append(TierGuess(name, whole.size, share, bool(whole.signalled)))
    return guesses


@dataclass(frozen=True)
class TierDesign(AnyDesign):
    """A registry in tiers, as guessed before review. This is anchorcrc's addition to the paper.

    Parameters
    ----------
    tiers : sequence of tuple
        For each tier ``(name, size, share, signalled)``, where ``share`` is its guessed share of
        cases. ``signalled`` is optional, and serves only the comparison with the paper's design.
    confidence_level : float, optional
        The level of every ± that the design gives.
    cost_per_review : float, optional
        In any currency.

    Notes
    -----
    The ± is z times the expected standard deviation of the finite-population distribution, with
    the reviews shared out as in :class:`TierPlan`.

    Examples
    --------
    >>> from anchorcrc_core import TierDesign
    >>> design = TierDesign(
    ...     [("Low", 3000, 0.03), ("Middle", 600, 0.3), ("High", 400, 0.9, True)]
    ... )
    >>> round(design.half_width(200))
    125
    >>> design.sample_size_for(half_width=100)
    298
    """

    tiers: Sequence[Any]
    confidence_level: float = 0.95
    cost_per_review: float | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.tiers, Iterable):
            raise checks.InputError("tiers must be a list of (name, size, share, signalled).")
        tiers = tuple(map(_guess, self.tiers))
        table = TierTable(tuple(Tier(tier.name, 0, 0, tier.size) for tier in tiers))
        size = checks.whole_number(table.population, "The registry size", 2)
        self._store(tiers=tiers, population=size)
        if not self.cases:
            raise checks.InputError("Every tier's share of cases is 0; at least one needs more.")

    @classmethod
    def from_result(cls, result: Result) -> "TierDesign":
        """The guesses that an analysis supports: of all its groups, or of its last period."""
        checks.instance(result, "result", Result)
        return cls(guesses_from(result.data), result.settings.confidence_level)

    @cached_property
    def _arrays(self) -> tuple[FloatArray, FloatArray]:
        sizes, shares = np.array([(tier.size, tier.share) for tier in self.tiers]).T
        return sizes, shares

    @cached_property
    def _sides(self) -> tuple[FloatArray, FloatArray]:
        """The sizes and shares that the paper's design sees: signalled, and not."""
        sizes, shares = self._arrays
        flags = np.array([tier.signalled for tier in self.tiers])
        sides = np.array([side for side in (flags, ~flags) if side.any()])
        return sides @ sizes, np.minimum(sides @ (sizes * shares) / (sides @ sizes), 1)

    @property
    def cases(self) -> float:
        return float(np.dot(*self._arrays))

    @property
    def prevalence(self) -> float:
        return self.cases / self.population

    @property
    def ppv(self) -> float | None:
        """Of the signalled tiers together. None unless some tiers are signalled, and some not."""
        sizes, shares = self._sides
        return float(shares[0]) if len(sizes) == 2 else None

    @property
    def completeness(self) -> float | None:
        return None if self.ppv is None else float(self._sides[0][0]) * self.ppv / self.cases

    @property
    def fewest_reviews(self) -> int:
        return fewest_reviews(tier.size for tier in self.tiers)

    def _reviews(self, sample_size: object) -> int:
        reviews = super()._reviews(sample_size)
        if reviews < self.fewest_reviews:
            raise checks.InputError(
                f"These tiers need at least {self.fewest_reviews:,} reviews, two in each; the "
                f"plan has {reviews:,}."
            )
        return reviews

    def _half_widths(self, reviews: ArrayLike) -> FloatArray:
        variance = planned_variance(*self._arrays, allocate(*self._arrays, reviews))
        return z_value(self.confidence_level) * np.sqrt(variance)

    def _baseline_half_widths(self, reviews: ArrayLike) -> FloatArray:
        return z_value(self.confidence_level) * np.sqrt(unplanned_variance(*self._sides, reviews))

    def half_width_curves(self, reviews: FloatArray) -> dict[str, FloatArray]:
        return {
            "tiers": self._half_widths(reviews),
            "baseline": self._baseline_half_widths(reviews),
        }

    def baseline_sample_size(self, half_width: float) -> int:
        """With one simple random sample, analysed by signal if there is one."""
        # The allowance lets equal designs come out equal, despite rounding error.
        allowed = half_width * (1 + 1e-12)
        found = smallest_sample(lambda n: self._baseline_half_widths(n) <= allowed, self.population)
        return int(found)

    def plan(self, reviews: int) -> "TierPlan":
        from anchorcrc_core.planning.tier_plan import TierPlan  # It imports this module.

        return TierPlan(self, reviews)

    def half_width(self, sample_size: int) -> float:
        """The expected ±, in cases, under the best split of so many reviews."""
        return float(self._half_widths(self._reviews(sample_size)))

    def sample_size_for(
        self, half_width: float | None = None, *, relative_half_width: float | None = None
    ) -> int:
        """The fewest reviews whose expected ± is within a target, in cases or as their share."""
        target = self._target_in_cases(half_width, relative_half_width)
        found = smallest_sample(lambda n: self._half_widths(n) <= target, self.population)
        return max(int(found), self.fewest_reviews)
