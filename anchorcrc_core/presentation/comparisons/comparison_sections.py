"""The sections about a study's groups or periods."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from anchorcrc_core.analysis.notices.lookups import has_warnings
from anchorcrc_core.analysis.result import Result
from anchorcrc_core.analysis.values import Quantity
from anchorcrc_core.presentation.comparisons import changes, comparison_tables
from anchorcrc_core.presentation.elements import palette
from anchorcrc_core.presentation.elements.blocks import Place, Section, Text
from anchorcrc_core.presentation.elements.charts import (
    LABEL_LIMIT,
    Forest,
    ForestRow,
    Series,
    Track,
)
from anchorcrc_core.presentation.elements.scale import Scale
from anchorcrc_core.presentation.result.sentences import (
    abridged,
    among_all,
    capitalised,
    interval_heading,
    shortened,
)
from anchorcrc_core.study import Study

_ON_SCREEN = Place.PAGE | Place.TERMINAL
_EVERYWHERE = _ON_SCREEN | Place.MAIN | Place.RESULTS

# A line over time: its name, its value in a period, its colour and its dash.
Share = tuple[str, Callable[[Result], Quantity | None], str, str]


def _signalled(period: Result) -> Quantity | None:
    if not (period.counts and period.data.population):
        return None
    return Quantity(*[period.counts.signals / period.data.population] * 3)


def over_time(result: Result, title: str, shares: Sequence[Share], scale: Scale) -> Series:
    tracks, top, periods = [], 0.0, result.periods.values()
    for name, share, colour, dash in shares:
        found = [(q.estimate, q.low, q.high) if q else (np.nan,) * 3 for q in map(share, periods)]
        y, low, high = scale.per * np.array(found).T
        if not np.isnan(y).all():
            tracks.append(Track(name, y, colour, (low, high) if (low < high).any() else None, dash))
            top = max(top, float(np.nanmax(high)))
    return Series(
        x=np.array(sorted(result.data.timeline.places)),
        tracks=tracks,
        x_title="",
        y_title=scale.heading(title),
        y_range=(0, 1.06 * top or 1),
        ticks=[abridged(label, 16) for label in result.periods],
        y_suffix=scale.suffix,
    )


def trend(study: Study) -> Section | None:
    result, labels = study.analysis, study.labels
    if sum(bool(period.headline) for period in result.periods.values()) < 2:
        return None
    scale, outcome = Scale.of(result), shortened(labels.outcome, LABEL_LIMIT)
    cases = f"Prevalence of {outcome}{scale.among}, with {interval_heading(result)}"
    signals = f"Signals from {shortened(labels.signal_stream, LABEL_LIMIT)}{among_all(result)}"
    title = "Share" if scale.of_eligible else "Share of the registry"
    shares: list[Share] = [
        (cases, lambda period: period.prevalence, palette.BLUE, "solid"),
        (signals, _signalled, palette.SIGNALS, "dash"),
    ]
    note = "The trend is the least-squares slope of the prevalences. "
    note += comparison_tables.comparison_note(result)
    finding = changes.signals_sentence(result, labels)
    if result.trend and result.featured[1].corrected:  # That took the trend's place in the answer.
        finding = changes.trend_sentence(result)
    return Section(
        key="trend",
        name="Trend",
        heading="Over time",
        finding=finding,
        places=_EVERYWHERE | Place.EXHIBIT,
        caption=f"Prevalence of {labels.outcome} in each period, beside the share signalled by "
        f"{labels.signal_stream}",
        build=lambda: [
            over_time(result, title, shares, Scale(scale.per)),
            Text(note, "note"),
        ],
        frame=lambda: comparison_tables.trend_frame(result),
        assumes_faultless_review=True,
    )


def reporting(study: Study) -> Section | None:
    result, labels = study.analysis, study.labels
    if sum(bool(period.breakdown.ppv) for period in result.periods.values()) < 2:
        return None
    caught = f"{capitalised(shortened(labels.outcome, LABEL_LIMIT))} caught (completeness)"
    true = f"Signals that are true (PPV){among_all(result)}"
    shares: list[Share] = [
        (true, lambda period: period.breakdown.ppv, palette.GREEN, "dot"),
        (caught, lambda period: period.breakdown_to_show.completeness, palette.ORANGE, "solid"),
    ]
    return Section(
        key="reporting",
        name="Reporting",
        heading="Did reporting change?",
        finding=changes.accuracy_sentence(result, labels),
        places=Place.PAGE | Place.MAIN | Place.RESULTS,
        caption=f"Completeness and predictive value of {labels.signal_stream}, in each period",
        build=lambda: [
            over_time(result, f"Share, with {interval_heading(result)}", shares, Scale())
        ],
        assumes_faultless_review=True,
    )


def share_row(
    name: str, detail: str, share: Quantity, scale: Scale, colour: str = palette.BLUE
) -> ForestRow:
    return ForestRow(
        name=abridged(name, 40),
        detail=detail,
        estimate=scale.per * share.estimate,
        low=scale.per * share.low,
        high=scale.per * share.high,
        colour=colour,
        written=scale.with_interval(share),
    )


def share_forest(rows: list[ForestRow], result: Result, whole: str = "") -> Forest:
    """Prevalences share an axis whatever their sizes. The ``whole`` is only a line on it."""
    scale, overall = Scale.of(result), result.prevalence
    name = scale.heading("Prevalence (%)" if scale.suffix else "Prevalence")
    title = f"{name}, with {interval_heading(result)}"
    if not (whole and overall):
        return Forest.fitted(rows, title)
    return replace(Forest.fitted(rows, title, scale.per * overall.estimate), rule_name=whole)


def _prevalences(result: Result) -> Forest | None:
    rows = [
        share_row(
            label, "has its own warning" if has_warnings(each) else "", share, Scale.of(result)
        )
        for label, each in result.groups.items()  # Periods have their chart over time.
        if (share := each.prevalence)
    ]
    return share_forest(rows, result, "all groups") if rows else None


def estimates(study: Study) -> Section | None:
    if not (result := study.analysis).table_results:
        return None
    return Section(
        key="estimates",
        name=f"{result.table_name.capitalize()}s",
        heading=f"Estimates by {result.table_name}",
        finding=changes.range_sentence(result),
        # On the main slides, periods have their chart over time.
        places=_ON_SCREEN
        | (Place.ON_REQUEST | Place.APPENDIX if result.periods else Place.MAIN)
        | Place.RESULTS
        | Place.EXHIBIT,
        caption=f"Estimated number and prevalence of {study.labels.outcome} among "
        f"{study.labels.population}, "
        f"in each {result.table_name}",
        build=lambda: [
            comparison_tables.estimates_table(result),
            _prevalences(result),
            comparison_tables.warnings_table(result, study.labels),
        ],
        frame=lambda: comparison_tables.estimates_frame(result),
        assumes_faultless_review=True,
    )


def comparisons(study: Study) -> Section | None:
    if not (result := study.analysis).comparisons:
        return None
    return Section(
        key="comparisons",
        name="Comparisons",
        heading=f"{result.table_name.capitalize()}s compared",
        finding=changes.comparison_sentence(result),
        places=_EVERYWHERE,
        caption=f"Differences and ratios of prevalence, for each {result.table_name} "
        f"against {result.reference}",
        build=lambda: [comparison_tables.comparisons_table(result)],
        frame=lambda: comparison_tables.comparisons_frame(result),
        assumes_faultless_review=True,
    )


def accuracy(study: Study) -> Section | None:
    result = study.analysis
    if not any(each.breakdown.ppv for each in result.table_results.values()):
        return None
    return Section(
        key="accuracy",
        name="Signal accuracy",
        heading=f"The signal's accuracy by {result.table_name}",
        caption=f"Accuracy of the signals from {study.labels.signal_stream} against "
        f"{study.labels.anchor_stream}, in each {result.table_name}",
        finding="",
        places=Place.FOLDED | Place.APPENDIX,
        build=lambda: [comparison_tables.accuracy_table(result)],
        frame=lambda: comparison_tables.accuracy_frame(result),
        assumes_faultless_review=True,
    )
