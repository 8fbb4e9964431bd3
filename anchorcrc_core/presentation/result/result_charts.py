"""The charts of one result."""

import numpy as np

from anchorcrc_core.analysis.posterior_view import densities, ppv_density
from anchorcrc_core.analysis.result import Result
from anchorcrc_core.model.labels import Labels
from anchorcrc_core.model.names import ESTIMATORS, NAIVE, TECHNICAL_NAMES, distribution_name
from anchorcrc_core.presentation.elements import numbers, palette
from anchorcrc_core.presentation.elements.charts import (
    LABEL_LIMIT,
    Curves,
    Forest,
    ForestRow,
    Line,
    Mark,
    Step,
    Story,
    count_axis,
)
from anchorcrc_core.presentation.result.analysis_tables import display_order, is_muted
from anchorcrc_core.presentation.result.sentences import interval_heading, shortened, story_counts

_LANE = 0.2  # The room for an interval and its label, as a share of the curves' height.


def _count_title(result: Result, labels: Labels) -> str:
    return f"{count_axis(labels)}, with {interval_heading(result)}"


def forest(result: Result, labels: Labels) -> Forest | None:
    """A row for each estimator. The table has the ML estimate's other intervals."""
    rows = []
    for row in display_order(result):
        if row.estimate is None or row.limits is None:
            continue
        name, detail, limits = ESTIMATORS[row.estimator], TECHNICAL_NAMES[row.estimator], row.limits
        style = "muted" * is_muted(row)
        detail += ", naive" * (row.estimator in NAIVE) + ", invalid here" * (not row.fits_design)
        if result.headline and result.is_headline(row):
            name, style, limits = f"★ {name}", "strong", (result.headline.low, result.headline.high)
        elif row.estimator == "ml":
            continue
        colour = palette.ESTIMATOR[row.estimator]
        rows.append(ForestRow(name, detail, row.estimate, *limits, colour, style))
    return Forest.fitted(rows, _count_title(result, labels)) if rows else None


def correction(result: Result, labels: Labels) -> Forest:
    """The corrected count beside the uncorrected one."""
    looks = [
        ("Corrected", result.corrected, palette.ESTIMATOR["ml"], "strong"),
        ("Uncorrected", result.headline, palette.SIGNALS, ""),
    ]
    rows = [
        ForestRow(name, "", q.estimate, q.low, q.high, colour, style, numbers.count(q.estimate))
        for name, q, colour, style in looks
        if q
    ]
    return Forest.fitted(rows, _count_title(result, labels))


def story(result: Result, labels: Labels) -> Story | None:
    false, written = result.breakdown.false_signals, story_counts(result)
    if not (result.headline and result.counts and false and written):
        return None
    signals, total = result.counts.signals, result.headline.estimate
    true, (less, more) = signals - false.estimate, written
    outcome, stream = (shortened(x, LABEL_LIMIT) for x in (labels.outcome, labels.signal_stream))
    blue = palette.ESTIMATOR["ml"]
    return Story(
        [
            Step(f"Signals from {stream}", 0, signals, f"{signals:,}", palette.SIGNALS),
            Step("False signals", true, signals, f"− {less}", palette.FALSE_SIGNALS),
            Step(f"Missed {outcome}", true, total, f"+ {more}", palette.MISSED_CASES),
            Step(f"Estimated {outcome}", 0, total, f"= {numbers.count(total)}", blue),
        ]
    )


def plain_posterior(result: Result, labels: Labels) -> Curves | None:
    """For an audience: the one distribution behind the headline, in whole numbers."""
    if (cases := result.headline) is None:
        return None
    found, blue = densities(result), palette.ESTIMATOR["ml"]
    centres, heights = found.get(cases.interval) or found["finite_population"]
    text = f"{interval_heading(result)}: {numbers.count_span(cases, 0)}"
    return Curves(
        [Line("How likely", centres, heights / heights.max(), blue, filled=True)],
        count_axis(labels),
        "",
        (-0.27, 1.2),
        bars=(Line(text, np.array([cases.low, cases.high]), np.full(2, -0.2), blue),),
        rule=Mark(cases.estimate, 1.06, f"Estimate {numbers.count(cases.estimate)}", palette.INK),
    )


def posterior(
    result: Result,
    labels: Labels,
    *,
    as_prevalence: bool = False,
    overlay: bool = True,
) -> Curves | None:
    """The distributions of N, each with its interval beneath. None if N is unknown or certain."""
    if result.headline is None or result.data.is_census:
        return None
    size = result.data.population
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
            depth = np.full(2, -_LANE * (len(bars) + 1))
            bars.append(Line(text, np.array(limits) * unit, depth, *look))
    if (cases := result.headline).interval not in found:  # The guaranteed one has no curve.
        text = f"★ {distribution_name(cases.interval)}: {write(cases.low)} to {write(cases.high)}"
        depth = np.full(2, -_LANE * (len(bars) + 1))
        bars.append(Line(text, np.array([cases.low, cases.high]) * unit, depth, palette.INK))
    estimate = result.headline.estimate
    prevalence_axis = f"Prevalence of {shortened(labels.outcome, 2 * LABEL_LIMIT)}"
    return Curves(
        lines,
        prevalence_axis if as_prevalence else count_axis(labels),
        "",
        (-_LANE * len(bars) - 0.07, 1.2),
        bars=tuple(bars),
        rule=Mark(estimate * unit, 1.06, f"Estimate {write(estimate)}", palette.INK),
        x_suffix="%" * as_prevalence,
    )


def ppv_posterior(result: Result, labels: Labels) -> Curves | None:
    if (ppv := result.breakdown.ppv) is None or not (result.counts and result.counts.n5):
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
