"""Where the review stands: its totals, the readers' agreement, and whether it may stop."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from anchorcrc_core.analysis.stratification import Stratification
from anchorcrc_core.analysis.values import Quantity
from anchorcrc_core.methods import agreement
from anchorcrc_core.methods.paper.estimators import z_value
from anchorcrc_core.methods.strata.stopping import TARGET_LEVEL, may_stop
from anchorcrc_core.model.checks import plural
from anchorcrc_core.model.counts import FloatArray
from anchorcrc_core.model.notice import Notice
from anchorcrc_core.model.review import Progress, Tally
from anchorcrc_core.model.study_counts import StudyCounts

_GAPS = {
    "worksheet_missing": "Add the worksheet that is missing.",
    "rows_dropped": "Put back the rows that were deleted.",
    "charts_skipped": "Have the skipped charts read, or marked as not found.",
}


class Kappa(NamedTuple):
    """It has no limits where its large-sample interval would have no width."""

    estimate: float
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class ReviewStatus:
    data: StudyCounts
    confidence_level: float = 0.95  # Of the intervals for agreement.
    reported: Quantity | None = None  # The count, if its interval is at the target's level.

    def __post_init__(self) -> None:
        object.__setattr__(self, "data", self.data.without_known)

    @classmethod
    def of(
        cls, data: StudyCounts, level: float, headline: Quantity | None
    ) -> "ReviewStatus | None":
        """None if nothing is known of the review but its counts. Joined studies each have their own."""
        is_known = data.progress or data.pending or data.is_as_drawn or data.has_ended
        reported = headline if level == TARGET_LEVEL else None
        return cls(data, level, reported) if is_known and not data.parts else None

    @property
    def progress(self) -> Progress:
        return self.data.progress or Progress()

    @property
    def totals(self) -> Tally:
        """Of people. Any one reading makes a chart read."""
        data = self.data
        return Tally("All", data.reviewed, data.unsure, data.lost, data.pending)

    @property
    def share_agreed(self) -> Quantity | None:
        charts = self.progress.two_readings
        return (
            Quantity(*agreement.share_agreed(charts, self.confidence_level))
            if any(charts)
            else None
        )

    @property
    def kappa(self) -> Kappa | None:
        if not (found := agreement.cohens_kappa(self.progress.two_readings)):
            return None
        kappa, margin = found[0], z_value(self.confidence_level) * found[1]
        return (
            Kappa(kappa)
            if margin < 1e-6
            else Kappa(kappa, max(kappa - margin, -1), min(kappa + margin, 1))
        )

    @property
    def target(self) -> float | None:
        return self.data.draw.target if self.data.draw and self.data.is_as_drawn else None

    @property
    def strata(self) -> FloatArray:
        """Each tier's size, cases and reviews."""
        return np.array(
            [(t.size, t.cases, t.reviewed) for t in self.data.tiers if t.size], dtype=float
        ).T

    @cached_property
    def margin(self) -> float | None:
        """Of the interval that is reported, or else the finite-population one. None if there is none."""
        cases = self.reported or Stratification.of(self.data).count(TARGET_LEVEL)
        return (cases.high - cases.low) / 2 if cases else None

    @property
    def may_stop_early(self) -> bool:
        sizes, cases, reviewed = self.strata
        return self.target is not None and bool(may_stop(sizes, cases, reviewed, self.target))

    @property
    def has_met_target(self) -> bool:
        """By the cautious rule while charts can be left unread, and otherwise by the interval itself."""
        if self.target is None or (self.data.pending and self.data.closed is None):
            return self.may_stop_early
        return self.margin is not None and self.margin <= self.target

    @property
    def gap(self) -> str | None:
        """What makes the charts read so far less than all there are, or not a random part."""
        return self.gap_beside()

    def gap_beside(self, *allowed: str) -> str | None:
        raised = {notice.code for notice in self.data.record_warnings}.difference(allowed)
        return next((remedy for code, remedy in _GAPS.items() if code in raised), None)

    def to_dict(self) -> dict[str, Any]:
        totals, charts, agreed = self.totals, self.progress.two_readings, self.share_agreed
        return {
            "drawn": totals.drawn,
            **{name: getattr(totals, name) for name in ("read", "pending", "not_found", "unsure")},
            "ineligible": self.data.ineligible,
            "read_twice": sum(charts),
            "second_readings_pending": self.progress.second_readings_pending,
            "disagreements": self.progress.disagreements,
            "unsettled": self.progress.unsettled,
            "agreement": agreed and vars(agreed),
            "kappa": self.kappa and self.kappa._asdict(),
            "interim": self.data.is_interim,
            "closed": self.data.closed is not None,
            "target": self.target,
            "target_met": self.has_met_target,
        }


def about_the_review(data: StudyCounts) -> Iterator[Notice]:
    if data.is_interim:
        unread = (
            f"{data.pending:,} of the {data.drawn:,} charts drawn {'has' if data.pending == 1 else 'have'}"
            if data.pending
            else plural(data.second_readings_pending, "chart has", "charts have")
        )
        again = "" if data.pending else " by the second of two reviewers"
        yield Notice(
            "interim",
            f"This is an interim result: {unread} yet to be read{again}.",
            "Do not report it as final.",
        )
    if data.progress and (unsettled := data.progress.unsettled):
        yield Notice(
            "disagreements_unsettled",
            f"The two readings of {plural(unsettled, 'chart')} disagree, and no third has settled "
            "them, so the first reviewer's stands.",
            "A third reading would settle them.",
        )
    draw = data.draw if data.is_as_drawn else None
    if (
        draw
        and draw.assignment
        and draw.still_planned
        and draw.target is None
        and not data.has_ended
    ):
        yield Notice(
            "round_still_planned",
            f"The study was planned with {plural(draw.still_planned, 'more review')} than have been "
            "drawn so far.",
        )
