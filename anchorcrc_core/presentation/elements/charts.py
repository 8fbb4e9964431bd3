"""What a chart shows, apart from how it is drawn: pages, reports and slides share these."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from anchorcrc_core.model.counts import FloatArray
from anchorcrc_core.model.labels import Labels
from anchorcrc_core.presentation.elements import numbers
from anchorcrc_core.presentation.result.sentences import abridged, shortened

LABEL_LIMIT = 30


class ForestRow(NamedTuple):
    name: str
    detail: str
    estimate: float
    low: float
    high: float
    colour: str
    style: str = ""  # "", "strong" or "muted", as in a table.
    written: str = ""  # In place of the three counts.

    @property
    def text(self) -> str:
        plain = f"{numbers.count(self.estimate)} ({numbers.span((self.low, self.high), 0)})"
        return self.written or plain


@dataclass(frozen=True)
class Forest:
    rows: list[ForestRow]
    title: str
    axis_range: tuple[float, float]  # An interval that runs past it ends in an arrow.
    rule: float | None = None  # A vertical line, as at "no difference".
    rule_name: str = ""

    @classmethod
    def fitted(cls, rows: list[ForestRow], title: str, rule: float | None = None) -> "Forest":
        """The axis fits the sound rows, so that one wild naive interval cannot squash them."""

        def extent(some: list[ForestRow]) -> tuple[float, float]:
            ends = [x for row in some for x in (row.low, row.estimate, row.high, rule)]
            return min(x for x in ends if x is not None), max(x for x in ends if x is not None)

        if not rows:
            return cls(rows, title, (0, 1))
        low, high = extent(rows)
        least, most = extent([row for row in rows if row.style != "muted"] or rows)
        high = min(high, max(most + 1.5 * (most - least), 1.1 * max(r.estimate for r in rows)))
        margin = 0.04 * (high - low) or 1
        left = low - margin if low < 0 else max(low - margin, 0)
        return cls(rows, title, (left, high + margin), rule)

    def on_single_lines(self) -> "Forest":
        """For a low window, where a row's detail would print over the next name."""
        rows = [
            row._replace(name=f"{row.name} ({row.detail})", detail="") if row.detail else row
            for row in self.rows
        ]
        return replace(self, rows=rows)

    def narrowed(self) -> "Forest":
        """For a phone: each row's figures go under its name, to leave the intervals some room."""
        rows = [
            row._replace(
                name=abridged(row.name, 22),
                detail=", ".join(filter(None, [row.text, row.detail])),
                written=" ",
            )
            for row in self.rows
        ]
        return replace(self, rows=rows, title=self.title.partition(",")[0], rule_name="")

    @property
    def axis_title(self) -> str:
        return f"{self.title}. Dotted line: {self.rule_name}" if self.rule_name else self.title

    @property
    def description(self) -> str:
        return f"Forest plot. {self.axis_title}"


class Step(NamedTuple):
    """One bar of the story."""

    name: str
    bottom: float
    top: float
    text: str
    colour: str


@dataclass(frozen=True)
class Story:
    """Signals, minus false signals, plus missed cases, equals the estimate."""

    steps: Sequence[Step]

    @property
    def description(self) -> str:
        return ", ".join(f"{step.name} {step.text}" for step in self.steps)


class Line(NamedTuple):
    name: str
    x: FloatArray
    y: FloatArray
    colour: str
    dash: str = "solid"
    filled: bool = False


class Mark(NamedTuple):
    x: float
    y: float
    text: str
    colour: str


@dataclass(frozen=True)
class Curves:
    """Lines on shared axes. ``bars`` are intervals, drawn as two-point lines below zero."""

    lines: list[Line]
    x_title: str
    y_title: str
    y_range: tuple[float, float]
    bars: tuple[Line, ...] = ()
    marks: tuple[Mark, ...] = ()
    rule: Mark | None = None  # A labelled vertical line.
    x_suffix: str = ""

    @property
    def x_range(self) -> tuple[float, float]:
        x = np.concatenate([line.x for line in (*self.lines, *self.bars)])
        return float(x.min()), float(x.max())

    @property
    def description(self) -> str:
        return f"Curves over: {self.x_title}"


class Track(NamedTuple):
    """One quantity along a series. NaN is a gap."""

    name: str
    y: FloatArray
    colour: str
    limits: tuple[FloatArray, FloatArray] | None = None
    dash: str = "solid"


@dataclass(frozen=True)
class Series:
    """Quantities over a shared horizontal axis, with their intervals.

    With ``ticks``, one for each x, they are points with whiskers. Without, they are smooth bands.
    """

    x: FloatArray
    tracks: Sequence[Track]
    x_title: str
    y_title: str
    y_range: tuple[float, float]
    ticks: Sequence[str] = ()
    marks: tuple[Mark, ...] = ()
    x_suffix: str = ""
    y_suffix: str = ""

    @property
    def description(self) -> str:
        return f"{self.y_title}: {'; '.join(track.name for track in self.tracks)}"


@dataclass(frozen=True)
class Node:
    count: str
    name: str
    colour: str
    parent: int | None = None  # Its place in the row above.


@dataclass(frozen=True)
class Flow:
    """Boxes in rows, each joined to one in the row above, and ordered as their parents are."""

    rows: Sequence[Sequence[Node]]
    caveat: str = ""  # For its caption: what the boxes would wrongly suggest.

    @property
    def description(self) -> str:
        return "; ".join(f"{node.count} {node.name}" for row in self.rows for node in row)


Chart = Forest | Story | Curves | Series | Flow


def count_axis(labels: Labels) -> str:
    return f"Number of {shortened(labels.outcome, 2 * LABEL_LIMIT)}"
