"""How many more charts a review needs before it may stop at its target."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from anchorcrc_core.analysis.review_status import ReviewStatus
from anchorcrc_core.methods.strata.stopping import may_stop, stopping_half_width
from anchorcrc_core.model.counts import FloatArray
from anchorcrc_core.planning.next_round import Outlook
from anchorcrc_core.planning.variance import smallest_sample


class Forecast(NamedTuple):
    """Charts are taken in order: the pending ones first, and then those of a guided further round."""

    status: ReviewStatus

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
        return stopping_half_width(
            sizes, cases, reviewed, self.status.confidence_level, self._reviews(charts)
        )

    @property
    def charts_needed(self) -> int | None:
        """None without a target, or if even the whole registry would not reach it."""
        (sizes, cases, reviewed), target = self.status.strata, self.status.target
        if target is None:
            return None

        def reaches(charts: ArrayLike) -> FloatArray:
            return np.asarray(
                may_stop(
                    sizes,
                    cases,
                    reviewed,
                    self.status.confidence_level,
                    target,
                    self._reviews(charts),
                )
            )

        most = self.status.data.pending + self._left
        if not reaches(most):
            return None
        if reaches(1):
            return 0 if reaches(0) else 1
        return int(smallest_sample(reaches, most))
