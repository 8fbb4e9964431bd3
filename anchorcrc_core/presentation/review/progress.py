"""Whether a review may stop, and the one thing to do next."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from anchorcrc_core.analysis.review_status import ReviewStatus
from anchorcrc_core.methods.strata.stopping import FEWEST_TO_STOP
from anchorcrc_core.model.checks import plural
from anchorcrc_core.model.counts import FloatArray
from anchorcrc_core.model.labels import Labels
from anchorcrc_core.planning.stopping import Forecast
from anchorcrc_core.presentation.elements import numbers, palette
from anchorcrc_core.presentation.elements.charts import Curves, Line, Mark
from anchorcrc_core.presentation.result.sentences import shortened
from anchorcrc_core.review.worksheets import Worksheet

SMALL_PRINT = (
    "Stop only at a target that was fixed beforehand, and never because the estimate looks right. To leave "
    "charts unread, the margin must be safely within it, by a rule that is anchorcrc's addition."
)


class NextStep(NamedTuple):
    action: Literal["hand_out", "mend", "read", "finish", "stop", "settle", "draw", "report"]
    words: str


USE_THE_COUNTS = NextStep("report", "Press Use these counts, to get the result of these files.")


def hand_out_step(worksheets: Sequence[Worksheet]) -> NextStep:
    draw, charts = worksheets[0].draw, sum(len(each.ids) for each in worksheets)
    what = f"Hand out the {plural(draw.rounds[-1], 'chart')} drawn (seed {draw.seed})"
    if worksheets[0].taken_over:
        names = " and ".join(dict.fromkeys(each.reviewer for each in worksheets))
        what = f"Give {names} the {plural(charts, 'chart')} handed over"
    return NextStep("hand_out", f"{what}. Once they are under way, drop their worksheets here.")


@dataclass(frozen=True)
class ReviewProgress:
    status: ReviewStatus
    to_settle: int  # The disagreements that have had no third reading.
    missing: str = ""  # In words, the worksheets that no file holds.

    @cached_property
    def _forecast(self) -> Forecast:
        return Forecast(self.status, self.status.target or np.inf)

    @property
    def _is_early(self) -> bool:
        """The first few results say too little to plan a further round by."""
        return self.status.data.is_interim and self.status.data.reviewed < FEWEST_TO_STOP

    @property
    def round_to_draw(self) -> int:
        """What the target needs beyond the pending charts, or else what the plan left for later."""
        data = self.status.data
        if self._is_early or data.has_ended or not data.draw:
            return 0
        if self.status.target is not None:
            return self._forecast.next_round_size
        return 0 if data.pending else data.draw.still_planned

    @property
    def next_step(self) -> NextStep:
        data, unsettled = self.status.data, self.to_settle
        if data.is_interim and self.missing:
            return NextStep("mend", f"Add {self.missing}.")
        if data.is_interim and (gap := self.status.gap):
            return NextStep("mend", gap)
        behind = ", ".join(
            f"{each.name} has {each.pending:,} left"
            for each in self.status.progress.by_reviewer
            if each.pending and self.status.progress.by_reviewer[1:]
        )
        if data.is_interim and not data.pending:
            readings = plural(data.second_readings_pending, "second reading")
            return NextStep("finish", f"Have the {readings} made{behind and f' ({behind})'}.")
        if data.is_interim and self.status.has_met_target:
            unread = plural(data.pending, "chart")
            return NextStep(
                "stop", f"The target is reached. You may stop, and leave {unread} unread."
            )
        if data.is_interim:
            pending = plural(data.pending, "chart")
            words = f"Keep reading from the top: {pending} pending{behind and f' ({behind})'}."
            if self.round_to_draw:
                words += (
                    " They are unlikely to reach the target, so you can draw the next round now."
                )
            return NextStep("read", words)
        if unsettled:
            words = f"Have a third reader settle {plural(unsettled, 'disagreement')}."
            return NextStep("settle", f"{words} Until then, the first reading stands.")
        if self.round_to_draw:
            why = "the target is not reached" if self.status.target else "the plan has more"
            return NextStep("draw", f"This round is read, and {why}. Draw the next round.")
        if data.closed is not None:
            return NextStep("report", "Review is closed. Report the result.")
        if not data.draw:
            return NextStep(
                "report",
                "These files have no chart pending. If the sample was drawn here, add its study file to "
                "check that; otherwise report the result.",
            )
        return NextStep("report", "Nothing is left to read. Report the result.")

    @property
    def _what_is_left(self) -> str:
        """The one number of charts: those on the button, or else those that are pending."""
        data = self.status.data
        if size := self.round_to_draw:
            beyond = " beyond those pending" if data.pending else ""
            return (
                f"Draw {size:,} more{beyond}. That leaves some to spare: you can stop part-way, once the "
                "target is safely met."
            )
        if data.pending and self._forecast.margins(data.pending) <= self._forecast.target:
            return f"The {plural(data.pending, 'pending chart')} should reach it."
        return "With the charts that cannot be had, no sample would reach it."

    @property
    def can_we_stop(self) -> str:
        status, margin = self.status, self.status.margin
        if status.data.closed is not None:
            return "Review has been closed, for a reason other than its results."
        if status.target is None:
            return "No target was fixed at the draw, so every drawn chart is to be read."
        now, target = numbers.plus_minus(margin), f"±{status.target:g}"
        if status.has_met_target and status.gap and status.data.is_interim:
            return f"Not yet, though the target of {target} is met. {status.gap}"
        if status.has_met_target:
            return f"Yes. The target of {target} is met, and the margin of error is {now}."
        if self._is_early:
            return f"Not before {FEWEST_TO_STOP} charts are read. The target is {target}."
        if margin is None:
            return f"Not yet, as there is no estimate. {self._what_is_left}"
        if margin <= status.target:
            return (
                f"Not yet. The margin of error, {now}, is within the target of {target}, but by too little "
                "to leave charts unread: a lucky run can narrow it."
            )
        return f"Not yet: {now}, against a target of {target}. {self._what_is_left}"

    def curves(self, so_far: tuple[FloatArray, FloatArray] | None, labels: Labels) -> Curves:
        status, read = self.status, self.status.data.reviewed
        now = float(self._forecast.margins(0)) if status.margin is None else status.margin
        pending = status.data.pending if status.data.is_interim else 0
        ahead = np.linspace(0, pending + self.round_to_draw, 30).round()
        charts, margins = (
            so_far if so_far and len(so_far[0]) else (np.array([read]), np.array([now]))
        )
        lines = [Line("So far", charts, np.append(margins[:-1], now), palette.BLUE)]
        if ahead[-1]:
            forecast = np.append(now, self._forecast.margins(ahead[1:]))
            lines.append(Line("Forecast", read + ahead, forecast, palette.BLUE, "dot"))
        span = np.array([0, 1.08 * (read + ahead[-1])])
        if status.target:
            lines.append(Line("Target", span, np.full(2, status.target), palette.GREEN, "dash"))
        top, drawn = 2 * max(now, status.target or 0) or 1, read + pending
        return Curves(
            lines,
            "Charts read",
            f"± {shortened(labels.outcome, 30)}",
            (0, top),
            marks=(Mark(read, now, f"Now {numbers.plus_minus(now)}", palette.BLUE),),
            rule=Mark(drawn, 0.85 * top, "Sample ends", palette.MUTED) if pending else None,
        )
