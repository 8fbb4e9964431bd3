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
from anchorcrc_core.presentation.robustness.robustness_text import with_interval

_BLUE = palette.ESTIMATOR["ml"]
_SENSITIVITY, _SPECIFICITY = palette.ESTIMATOR["plug_in"], palette.MISS


def _level(name: str, cases: Quantity, x: FloatArray, colour: str, dash: str) -> Track:
    estimate, low, high = (np.full(len(x), y) for y in (cases.estimate, cases.low, cases.high))
    return Track(f"{name}: {with_interval(cases)}", estimate, colour, (low, high), dash)


def _padded(*values: float) -> tuple[float, float]:
    low, high = min(values), max(values)
    margin = 0.1 * (high - low) or 1
    return max(low - margin, -0.3 * margin), high + margin


def not_found_chart(result: Result, main: Headline, lost: NotFound, labels: Labels) -> Series:
    x, ends = np.array([0.0, 100.0]), (lost.none_are_cases, lost.all_are_cases)
    estimate, low, high = np.array([(end.estimate, end.low, end.high) for end in ends]).T
    tracks = [
        _level(
            "Main result" + ", uncorrected" * bool(result.corrected), main, x, palette.MUTED, "dash"
        ),
        Track("Counting the missing charts", estimate, _BLUE, (low, high)),
    ]
    marks = [
        Mark(place, end.estimate, with_interval(end), _BLUE)
        for place, end in zip(x.tolist(), ends, strict=True)
    ]
    tipping = [(lost.leaves_interval_below, main.low), (lost.leaves_interval_above, main.high)]
    heights = [*low, *high, main.low, main.high]
    if threshold := result.settings.threshold:
        name = f"Your threshold: {numbers.count(threshold)}"
        tracks.append(Track(name, np.full(2, threshold), palette.MISS, dash="dot"))
        tipping.append((lost.crosses_threshold_at, threshold))
        heights.append(threshold)
    for share, count in tipping:
        if share is not None:
            # Near an end, its label would run into that end's. The sentence gives the share too.
            text = numbers.rate(round(share, 2)) * (0.2 < share < 0.8)
            marks.append(Mark(100 * share, count, text, palette.MISS))
    return Series(
        x,
        tracks,
        "Share of cases among the charts not found",
        count_axis(labels),
        _padded(*heights),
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
    tracks = [
        _level(
            "Uncorrected" if result.corrected else "Main result", main, x, palette.MUTED, "dash"
        ),
        _level("Corrected", cases, x, _BLUE, "dot"),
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
        x,
        tracks,
        "Sensitivity or specificity of the review, with the other held at its dot",
        count_axis(labels),
        _padded(*map(float, heights)),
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
        leads = interval == main.interval
        name = "★ " * leads + INTERVALS[interval].capitalize()
        source = "the paper's" if interval == result.paper_interval else "anchorcrc's addition"
        colour = palette.colour("ml", interval)
        detail = source + (", before correction" if result.corrected else ", the headline") * leads
        style = "strong" * (interval == cases.interval)
        rows.append(ForestRow(name, detail, main.estimate, low, high, colour, style))
    level = numbers.level(result.settings.confidence_level)
    return Forest.fitted(rows, f"{count_axis(labels)}, with {level} interval")
