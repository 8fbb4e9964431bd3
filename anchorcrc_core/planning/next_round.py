"""A further round of review, planned from the results so far. This project's addition."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from anchorcrc_core.analysis.notices.steering import MOST_TIERS_GUIDED, too_many_to_guide
from anchorcrc_core.analysis.result import Result
from anchorcrc_core.analysis.stratification import Stratification
from anchorcrc_core.methods.paper.estimators import z_value
from anchorcrc_core.methods.strata.allocation import IntArray, allocate, next_round
from anchorcrc_core.model import checks
from anchorcrc_core.model.counts import UNDIVIDED, BoolArray, FloatArray
from anchorcrc_core.model.draw_record import stratum_name
from anchorcrc_core.model.notice import Notice
from anchorcrc_core.model.strata import Tier
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.planning.tier_variance import remaining_variance
from anchorcrc_core.planning.variance import smallest_sample


class Split(dict[str, int]):
    """A later round's reviews by tier. Its record will say whether earlier results guided it."""

    def __init__(self, reviews: Mapping[str, int], *, guided: bool | None = None) -> None:
        super().__init__(reviews)
        self.guided = guided


def _columns(tiers: list[Tier]) -> FloatArray:
    return np.array([(t.size, t.cases, t.reviewed, t.not_sampled) for t in tiers], dtype=float).T


@dataclass(frozen=True)
class RoundForecast:
    """What any number of further reviews would do for one table, or for the total of groups."""

    data: StudyCounts
    confidence_level: float
    guided: bool = True
    sampling: str = "simple"  # Of the rounds so far.

    @classmethod
    def of(cls, result: Result, guided: bool = True) -> "RoundForecast":
        settings, data = result.settings, result.data.latest
        own = (each.sampling for each in (data, *data.parts) if each.sampling)
        return cls(data, settings.confidence_level, guided, next(own, settings.sampling))

    def __post_init__(self) -> None:
        object.__setattr__(self, "data", self.data.without_known)
        if not self.left:
            raise checks.InputError("Every record has been drawn, so none is left to review.")

    @property
    def is_simple(self) -> bool:
        """Whether the rounds together stay a simple random sample, as the paper's estimators need."""
        if [tier.name for tier in self.data.tiers] == [UNDIVIDED]:
            return True
        return not self.guided and self.sampling == "simple" and not self.data.has_tiers

    @cached_property
    def tiers(self) -> dict[str, Tier]:
        tables = self.data.items()
        return {stratum_name(k, t.name): t for k, table in tables for t in table.tiers if t.size}

    @property
    def left(self) -> int:
        return self.data.not_sampled

    @cached_property
    def _counts(self) -> FloatArray:
        return _columns(list(self.tiers.values()))

    @cached_property
    def _pending(self) -> FloatArray:
        """The reviews that each tier still expects of the rounds so far."""
        tiers = ((each, tier) for each in self.data.studies for tier in each.tiers if tier.size)
        awaited = [tier.pending if study.is_interim else 0 for study, tier in tiers]
        return np.asarray(np.multiply(awaited, self.data.found_rate))

    @cached_property
    def _analysed(self) -> Stratification:
        return Stratification.of(self.data)

    @property
    def has_estimate(self) -> bool:
        return not self._analysed.unknowable

    @cached_property
    def half_width_now(self) -> float:
        sizes, cases, reviewed, _ = _columns(self._analysed.tiers)
        return float(self._half_widths(remaining_variance(sizes, cases, reviewed, 0)))

    def _half_widths(self, variance: FloatArray) -> FloatArray:
        return z_value(self.confidence_level) * np.sqrt(variance)

    def split(self, reviews: ArrayLike) -> IntArray:
        sizes, cases, reviewed, left = self._counts
        if self.guided:
            tiers = zip(self.data.tiers, self.data.tier_kinds, strict=True)
            kinds = [kind for tier, kind in tiers if tier.size]
            return next_round(
                sizes,
                cases,
                reviewed,
                reviews,
                kinds=kinds,
                left=left,
                pending=np.rint(self._pending),
            )
        return allocate(left, 0.5, reviews, fewest=0)

    def half_widths(self, reviews: ArrayLike) -> FloatArray:
        sizes, cases, reviewed, _ = self._counts
        return self._half_widths(
            remaining_variance(sizes, cases, reviewed, self.expected_reviews(reviews))
        )

    def expected_reviews(self, drawn: ArrayLike) -> FloatArray:
        """In each tier: of its pending charts, and of so many more drawn."""
        return self._pending + self.split(drawn) * self.data.found_rate

    def _reaches(self, target: float, reviews: ArrayLike) -> BoolArray:
        """A study without an estimate also needs a review in every tier that has none."""
        reached = self.half_widths(reviews) <= target
        if not self.has_estimate:
            _, _, reviewed, left = self._counts
            reached &= (self.split(reviews)[..., (reviewed == 0) & (left > 0)] > 0).all(-1)
        return np.asarray(reached)

    def reviews_for(self, half_width: object) -> int:
        target = checks.positive(half_width, "The target")
        if self.has_estimate and NextRound(self, 0).half_width <= target:
            return 0
        if (floor := self.half_widths(self.left)) > target:
            raise checks.InputError(
                f"The target is ±{target:g}, but the charts that cannot be found leave about "
                f"±{floor:.1f} even if every other record is drawn. Choose a wider target."
            )
        if self._reaches(target, 1):
            return 1
        return int(smallest_sample(lambda n: self._reaches(target, n), self.left))


@dataclass(frozen=True)
class NextRound:
    """A further round of review: the result of :func:`anchorcrc_core.review_more`.

    Attributes
    ----------
    sample_size : int
        How many more records to draw.
    split : dict
        How many of them in each tier. The six cells' tiers are "signalled" and "not signalled",
        and a group's are named as in "North: signalled".
    half_width, half_width_now : float
        The ± that is expected after the round, and the same measure before it.
    warnings : tuple

    Examples
    --------
    >>> from anchorcrc_core import CRISP, analyze, review_more
    >>> more = review_more(analyze(CRISP), 200)
    >>> round(more.half_width_now), round(more.half_width)
    (38, 24)
    """

    outlook: RoundForecast = field(repr=False)
    sample_size: int

    def __post_init__(self) -> None:
        left = self.outlook.left
        name = f"The number of further reviews, with {checks.plural(left, 'record')} not yet drawn,"
        object.__setattr__(
            self, "sample_size", checks.whole_number(self.sample_size, name, 0, left)
        )

    @property
    def split(self) -> dict[str, int]:
        reviews = self.outlook.split(self.sample_size).tolist()
        return Split(
            dict(zip(self.outlook.tiers, reviews, strict=True)), guided=self.outlook.guided
        )

    @cached_property
    def half_width(self) -> float:
        if not (self.sample_size or self.outlook.data.is_interim):
            return self.half_width_now
        return float(self.outlook.half_widths(self.sample_size))

    @property
    def half_width_now(self) -> float:
        return self.outlook.half_width_now

    @property
    def warnings(self) -> tuple[Notice, ...]:
        if not (self.outlook.guided and too_many_to_guide(self.outlook.data)):
            return ()
        message = (
            f"With more than {MOST_TIERS_GUIDED} different tiers, sending reviews where the results "
            "so far point has not been validated, and may bias the estimate."
        )
        return (Notice("guided_round", message, "Share this round out in proportion instead."),)


def review_more(
    result: Result,
    sample_size: int | None = None,
    *,
    half_width: float | None = None,
    guided: bool = True,
) -> NextRound:
    """Plan a further round of review. This is anchorcrc's addition to the paper.

    Parameters
    ----------
    result : Analysis
        The analysis so far, of six cells or of tiers. With groups the round is planned for their
        total, and with periods for the last one.
    sample_size : int, optional
        How many more records to draw.
    half_width : float, optional
        Or the ± to reach, in cases, with as few reviews as are expected to give it.
    guided : bool, optional
        Whether the results so far decide the split. If not, it is in proportion to the records not
        yet drawn, and a simple random sample of six cells stays one.

    Returns
    -------
    NextRound
        The round's size, its split among the tiers, and the ± to expect.

    Notes
    -----
    The reviews are shared out as in :class:`TierPlan`, with (x + 2)/(n + 4) as the share of a tier
    that had x cases in n reviews, counted over all groups. The ± is the finite-population
    interval's, with a faultless review. Fix a round's size before it starts: reviewing until the
    interval looks good has not been validated.

    Examples
    --------
    >>> from anchorcrc_core import CRISP, analyze, review_more
    >>> review_more(analyze(CRISP), 200).split
    {'signalled': 27, 'not signalled': 173}
    >>> review_more(analyze(CRISP), half_width=30).sample_size
    91
    """
    checks.instance(result, "result", Result)
    if (sample_size is None) == (half_width is None):
        raise checks.InputError("Give either sample_size or half_width.")
    forecast = RoundForecast.of(result, guided)
    return NextRound(
        forecast, forecast.reviews_for(half_width) if sample_size is None else sample_size
    )
