"""The charts of one result."""

import math

import numpy as np

from anchorcrc_core.analysis.posterior_view import densities, ppv_density
from anchorcrc_core.analysis.result import Analysis, GroupedAnalysis, Result
from anchorcrc_core.labels import Labels
from anchorcrc_core.names import ESTIMATORS, INTERVALS, NAIVE, TECHNICAL_NAMES, distribution_name
from anchorcrc_core.presentation import numbers, palette
from anchorcrc_core.presentation.analysis_tables import display_order, is_muted
from anchorcrc_core.presentation.charts import (
    LABEL_LIMIT,
    Curves,
    Forest,
    ForestRow,
    Line,
    Mark,
    Step,
    count_axis,
)
from anchorcrc_core.presentation.sentences import shortened


def forest(result: Result, labels: Labels) -> Forest:
    """The estimators side by side, or with groups the groups and their total."""
    title = f"{count_axis(labels)}, with {numbers.level(result.settings.confidence_level)} interval"
    blue = palette.ESTIMATOR["ml"]
    if isinstance(result, GroupedAnalysis):
        members = [(shortened(k, LABEL_LIMIT), v.headline, "") for k, v in result.groups.items()]
        return Forest.fitted(
            [
                ForestRow(name, "", cases.estimate, cases.low, cases.high, blue, style)
                for name, cases, style in [*members, ("★ Total", result.headline, "strong")]
                if cases
            ],
            title,
        )
    rows = []
    for row in display_order(result):
        if row.estimate is None or row.limits is None:
            continue
        name, detail, limits = ESTIMATORS[row.estimator], TECHNICAL_NAMES[row.estimator], row.limits
        style = "muted" * is_muted(row)
        if row.estimator == "ml":
            detail += f", {INTERVALS[row.interval]}"
        detail += ", naive" * (row.estimator in NAIVE) + ", invalid here" * (not row.fits_design)
        if result.headline and result.is_headline(row):
            name, style, limits = f"★ {name}", "strong", (result.headline.low, result.headline.high)
        colour = palette.ESTIMATOR[row.estimator]
        rows.append(ForestRow(name, detail, row.estimate, *limits, colour, style))
    return Forest.fitted(rows, title)


def story(result: Result, labels: Labels) -> list[Step]:
    """Signals, minus false signals, plus missed cases, equals the estimate."""
    false, missed = result.breakdown.false_signals, result.breakdown.missed_cases
    if result.headline is None or false is None or missed is None:
        return []
    signals, total = result.counts.signals, result.headline.estimate
    # One decimal where whole numbers would not add up, since someone in the room will check.
    rounded = [math.floor(x + 0.5) for x in (false.estimate, missed.estimate, total)]
    places = int(signals - rounded[0] + rounded[1] != rounded[2] or total < 10)
    less, more, equals = (
        numbers.decimal(q.estimate, places) for q in (false, missed, result.headline)
    )
    true = signals - false.estimate
    outcome, stream = (shortened(x, LABEL_LIMIT) for x in (labels.outcome, labels.signal_stream))
    return [
        Step(f"Signals from {stream}", 0, signals, f"{signals:,}", palette.SIGNALS),
        Step("False signals", true, signals, f"− {less}", palette.FALSE_SIGNALS),
        Step(f"Missed {outcome}", true, total, f"+ {more}", palette.MISSED_CASES),
        Step(f"Estimated {outcome}", 0, total, f"= {equals}", palette.ESTIMATOR["ml"]),
    ]


def posterior(
    result: Result,
    labels: Labels,
    *,
    as_prevalence: bool = False,
    overlay: bool = True,
    lane: float = 0.2,
) -> Curves | None:
    """The distributions of N, each with its interval beneath. None if N is unknown or certain.

    ``lane`` is the room for each interval and its label, as a share of the curves' height.
    """
    if result.headline is None or result.counts.is_census:
        return None
    size = result.counts.population
    unit = 100 / size if as_prevalence else 1

    def write(count: float) -> str:
        return numbers.percent(count / size) if as_prevalence else numbers.decimal(count)

    found = densities(result)
    if not overlay and len(found) > 1:
        del found["finite_population"]
    peak = max(float(density.heights.max()) for density in found.values())
    lines: list[Line] = []
    bars: list[Line] = []
    for interval, (centres, heights) in found.items():
        row = result.row("ml", interval)
        look = palette.colour("ml", interval), palette.dash("ml", interval)
        name = distribution_name(interval)
        name += " (scaled draws)" * (interval == "adjusted")
        is_headline = result.is_headline(row)
        lines.append(Line(name, centres * unit, heights / peak, *look, filled=is_headline))
        limits = (result.headline.low, result.headline.high) if is_headline else row.limits
        if limits:
            text = f"{'★ ' * is_headline}{name}: {write(limits[0])} to {write(limits[1])}"
            text += "" if row.fits_design else " (invalid here)"
            depth = np.full(2, -lane * (len(bars) + 1))
            bars.append(Line(text, np.array(limits) * unit, depth, *look))
    estimate = result.headline.estimate
    prevalence_axis = f"Prevalence of {shortened(labels.outcome, 2 * LABEL_LIMIT)}"
    return Curves(
        lines,
        prevalence_axis if as_prevalence else count_axis(labels),
        "",
        (-lane * len(bars) - 0.07, 1.2),
        bars=tuple(bars),
        rule=Mark(estimate * unit, 1.06, f"Estimate {write(estimate)}", palette.INK),
        x_suffix="%" * as_prevalence,
    )


def ppv_posterior(result: Analysis, labels: Labels) -> Curves | None:
    if (ppv := result.breakdown.ppv) is None or not result.counts.n5:
        return None
    centres, heights = ppv_density(result.counts)
    blue, text = palette.ESTIMATOR["ml"], numbers.percent_span(ppv)
    return Curves(
        [Line("PPV", 100 * centres, heights / heights.max(), blue, filled=True)],
        f"Share of signals from {shortened(labels.signal_stream, LABEL_LIMIT)} that are true (PPV)",
        "",
        (-0.3, 1.25),
        bars=(Line(text, 100 * np.array([ppv.low, ppv.high]), np.full(2, -0.22), blue),),
        rule=Mark(
            100 * ppv.estimate, 1.06, f"Estimate {numbers.percent(ppv.estimate)}", palette.INK
        ),
        x_suffix="%",
    )
