"""How many more charts a review needs before it may stop at its target."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from anchorcrc_core.analysis.review_status import ReviewStatus
from anchorcrc_core.methods.strata.stopping import may_stop, stopping_half_width
from anchorcrc_core.model.counts import BoolArray, FloatArray
from anchorcrc_core.planning.next_round import Outlook
from anchorcrc_core.planning.variance import smallest_sample

_TO_SPARE = 1.2


@dataclass(frozen=True)
class Forecast:
    """Charts are taken in order: the pending ones first, and then those of a guided further round."""

    status: ReviewStatus
    target: float

    @property
    def _left(self) -> int:
        return sum(tier.not_sampled for tier in self.status.data.tiers)

    def _reviews(self, charts: ArrayLike) -> FloatArray:
        """Each tier's further reviews, once so many more charts have been looked for."""
        data, count = self.status.data, np.asarray(charts, dtype=float)
        found_rate = data.reviewed / (data.reviewed + data.not_found) if data.reviewed else 1
        pending = np.array([tier.pending for tier in data.tiers if tier.size])
        reviews = np.minimum(count / max(data.pending, 1), 1)[..., None] * pending
        if self._left:
            further = np.clip(count - data.pending, 0, self._left)
            reviews = reviews + Outlook(data, self.status.confidence_level).split(further)
        return np.asarray(reviews * found_rate)

    def half_widths(self, charts: ArrayLike) -> FloatArray:
        sizes, cases, reviewed = self.status.strata
        return stopping_half_width(sizes, cases, reviewed, self._reviews(charts))

    @cached_property
    def charts_needed(self) -> int | None:
        """None if even the whole registry would not reach the target."""
        sizes, cases, reviewed = self.status.strata

        def reaches(charts: ArrayLike) -> BoolArray:
            more = self._reviews(charts)
            return may_stop(sizes, cases, reviewed, self.target, more)

        most = self.status.data.pending + self._left
        if not reaches(most):
            return None
        if reaches(1):
            return 0 if reaches(0) else 1
        return int(smallest_sample(reaches, most))

    @property
    def next_round_size(self) -> int:
        """0 if the pending charts should do. It has some to spare, as review may stop part-way."""
        short = (self.charts_needed or 0) - self.status.data.pending
        return min(10 * math.ceil(_TO_SPARE * short / 10), self._left) if short > 0 else 0
