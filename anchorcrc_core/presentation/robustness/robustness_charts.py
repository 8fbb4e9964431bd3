"""One chart for each question about trust, with the main result drawn for reference."""

import math

import numpy as np

from anchorcrc_core.analysis.result import Result
from anchorcrc_core.analysis.robustness import estimates_over_accuracy
from anchorcrc_core.analysis.values import Headline, NotFound, Quantity
from anchorcrc_core.methods.robustness.review_accuracy import Accuracy
from anchorcrc_core.model.counts import FloatArray
from anchorcrc_core.model.labels import Labels
from anchorcrc_core.model.names import INTERVALS
from anchorcrc_core.presentation.elements import numbers, palette
from anchorcrc_core.presentation.elements.charts import (
    Forest,
    ForestRow,
    Mark,
    Series,
    Track,
    count_axis,
)
from anchorcrc_core.presentation.result.sentences import interval_heading

_SENSITIVITY, _SPECIFICITY = palette.GREEN, palette.MISS


def _level(name: str, cases: Quantity, x: FloatArray, colour: str, dash: str) -> Track:
    estimate, low, high = (np.full(len(x), y) for y in (cases.estimate, cases.low, cases.high))
    return Track(f"{name}: {numbers.with_interval(cases)}", estimate, colour, (low, high), dash)


def _padded(*values: float) -> tuple[float, float]:
    low, high = min(values), max(values)
    margin = 0.1 * (high - low) or 1
    return max(low - margin, -0.3 * margin), high + margin


def not_found_chart(result: Result, main: Headline, lost: NotFound, labels: Labels) -> Series:
    x, ends = np.array([0.0, 100.0]), (lost.none_are_cases, lost.all_are_cases)
    estimate, low, high = np.array([(end.estimate, end.low, end.high) for end in ends]).T
    name = "Main result, uncorrected" if result.corrected else "Main result"
    tracks = [
        _level(name, main, x, palette.MUTED, "dash"),
        Track("Counting the missing charts", estimate, palette.BLUE, (low, high)),
    ]
    marks = [
        Mark(place, end.estimate, numbers.with_interval(end), palette.BLUE)
        for place, end in zip(x.tolist(), ends, strict=True)
    ]
    tipping = [(lost.leaves_interval_below, main.low), (lost.leaves_interval_above, main.high)]
    heights = [*low, *high, main.low, main.high]
    if threshold := result.settings.threshold:
        name = f"Threshold: {numbers.count(threshold)}"
        tracks.append(Track(name, np.full(2, threshold), palette.MISS, dash="dot"))
        tipping.append((lost.crosses_threshold_at, threshold))
        heights.append(threshold)
    for share, count in tipping:
        if share is not None:
            # Near an end, its label would run into that end's. The sentence gives the share too.
            text = numbers.rate(round(share, 2)) if 0.2 < share < 0.8 else ""
            marks.append(Mark(100 * share, count, text, palette.MISS))
    return Series(
        x=x,
        tracks=tracks,
        x_title=f"Share of cases among the charts {result.data.not_found_in_words}",
        y_title=count_axis(labels),
        y_range=_padded(*heights),
        marks=tuple(marks),
        x_suffix="%",
    )


def review_chart(
    result: Result, main: Headline, accuracy: Accuracy, cases: Quantity, labels: Labels
) -> Series:
    """Both rates on one axis, so that their slopes can be compared."""
    se, sp = accuracy.shares
    start = max(min(80, 10 * math.floor(10 * min(se, sp) - 0.2)), 0)
    x = np.linspace(start, 100, 4 * (100 - start) + 1)
    by_se = estimates_over_accuracy(result, x / 100, sp)
    by_sp = estimates_over_accuracy(result, se, x / 100)
    name = "Uncorrected" if result.corrected else "Main result"
    tracks = [
        _level(name, main, x, palette.MUTED, "dash"),
        _level("Corrected", cases, x, palette.BLUE, "dot"),
        Track("As sensitivity varies", by_se, _SENSITIVITY),
        Track("As specificity varies", by_sp, _SPECIFICITY),
    ]
    curves = np.concatenate([by_se, by_sp])
    heights = np.nanmin(curves), np.nanmax(curves), main.low, main.high, cases.low, cases.high
    # The curves and the sentence name the two rates, and labels this close would overlap.
    marks = (
        Mark(100 * se, cases.estimate, "", _SENSITIVITY),
        Mark(100 * sp, cases.estimate, "", _SPECIFICITY),
    )
    return Series(
        x=x,
        tracks=tracks,
        x_title="Sensitivity or specificity of the review, with the other held at its dot",
        y_title=count_axis(labels),
        y_range=_padded(*map(float, heights)),
        marks=marks,
        x_suffix="%",
    )


def guaranteed_chart(result: Result, main: Headline, cases: Headline, labels: Labels) -> Forest:
    limits = {
        row.interval: row.limits
        for row in result.rows
        if row.estimator == "ml"
        and row.limits
        and row.fits_design
        and row.interval in (result.paper_interval, "finite_population")
    }
    limits |= {each.interval: (each.low, each.high) for each in (main, cases)}
    rows = []
    for interval, (low, high) in limits.items():
        name = INTERVALS[interval].capitalize()
        detail = "the paper's" if interval == result.paper_interval else "anchorcrc's addition"
        if interval == main.interval:
            name = f"★ {name}"
            detail += ", before correction" if result.corrected else ", the headline"
        colour = palette.colour("ml", interval)
        style = "strong" if interval == cases.interval else ""
        rows.append(ForestRow(name, detail, main.estimate, low, high, colour=colour, style=style))
    return Forest.fitted(rows, f"{count_axis(labels)}, with {interval_heading(result)}")
