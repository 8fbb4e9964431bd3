"""The sections about a study's groups or periods."""

from collections.abc import Callable, Sequence

import numpy as np

from anchorcrc_core.analysis.result import Result
from anchorcrc_core.analysis.values import Quantity
from anchorcrc_core.presentation.comparisons import changes, comparison_tables
from anchorcrc_core.presentation.elements import numbers, palette
from anchorcrc_core.presentation.elements.blocks import Place, Section, Text
from anchorcrc_core.presentation.elements.charts import (
    LABEL_LIMIT,
    Forest,
    ForestRow,
    Series,
    Track,
)
from anchorcrc_core.presentation.result.sentences import capitalised, interval_heading, shortened
from anchorcrc_core.study import Study

_BLUE = palette.ESTIMATOR["ml"]
_ON_SCREEN = Place.PAGE | Place.STAGE | Place.TERMINAL
_EVERYWHERE = _ON_SCREEN | Place.MAIN

Share = Callable[[Result], Quantity | None]


def _signalled(period: Result) -> Quantity | None:
    if not (period.counts and period.data.population):
        return None
    return Quantity(*[period.counts.signals / period.data.population] * 3)


def _over_time(result: Result, title: str, shares: Sequence[tuple[str, Share, str, str]]) -> Series:
    x, labels, periods = zip(*changes.in_time_order(result), strict=True)
    tracks, top = [], 0.0
    for name, share, colour, dash in shares:
        found = [(q.estimate, q.low, q.high) if q else (np.nan,) * 3 for q in map(share, periods)]
        y, low, high = 100 * np.array(found).T
        if not np.isnan(y).all():
            tracks.append(Track(name, y, colour, (low, high) if (low < high).any() else None, dash))
            top = max(top, float(np.nanmax(high)))
    ticks = [shortened(label, 16) for label in labels]
    return Series(np.array(x), tracks, "", title, (0, 1.06 * top or 1), ticks, y_suffix="%")


def trend(study: Study) -> Section | None:
    result, labels = study.analysis, study.labels
    if (
        result.data.by != "period"
        or sum(bool(p.headline) for p in result.table_results.values()) < 2
    ):
        return None
    cases = f"Estimated {shortened(labels.outcome, LABEL_LIMIT)}, with {interval_heading(result)}"
    shares: list[tuple[str, Share, str, str]] = [
        (cases, lambda period: period.prevalence, _BLUE, "solid"),
        (
            f"Signals from {shortened(labels.signal_stream, LABEL_LIMIT)}",
            _signalled,
            palette.SIGNALS,
            "dash",
        ),
    ]
    note = "The trend is the least-squares slope of the prevalences. "
    note += comparison_tables.comparison_note(result)
    # A corrected count takes the trend's place in the answer.
    is_displaced = result.trend and changes.featured(result)[1].corrected
    return Section(
        "trend",
        "Trend",
        "Over time",
        changes.trend_sentence(result)
        if is_displaced
        else changes.signals_sentence(result, labels),
        _EVERYWHERE,
        lambda: [_over_time(result, "Share of the registry", shares), Text(note, "note")],
        lambda: comparison_tables.trend_frame(result),
        assumes_faultless_review=True,
    )


def reporting(study: Study) -> Section | None:
    result, labels = study.analysis, study.labels
    if (
        result.data.by != "period"
        or sum(bool(p.breakdown.ppv) for p in result.table_results.values()) < 2
    ):
        return None
    caught = f"{capitalised(shortened(labels.outcome, LABEL_LIMIT))} caught (completeness)"
    shares: list[tuple[str, Share, str, str]] = [
        (
            "Signals that are true (PPV)",
            lambda p: p.breakdown.ppv,
            palette.ESTIMATOR["plug_in"],
            "dot",
        ),
        (
            caught,
            lambda p: p.breakdown_to_show.completeness,
            palette.ESTIMATOR["random_sample"],
            "solid",
        ),
    ]
    return Section(
        "reporting",
        "Reporting",
        "Did reporting change?",
        changes.accuracy_sentence(result, labels),
        Place.PAGE | Place.STAGE | Place.MAIN,
        lambda: [_over_time(result, f"Share, with {interval_heading(result)}", shares)],
        assumes_faultless_review=True,
    )


def _prevalences(result: Result) -> Forest | None:
    """Prevalences share an axis whatever the groups' sizes, and the total is only a line on it."""
    rows = [
        ForestRow(
            shortened(label, LABEL_LIMIT),
            "see its own warning" * any(not notice.is_information for notice in each.warnings),
            100 * share.estimate,
            100 * share.low,
            100 * share.high,
            colour=_BLUE,
            style="",
            written=f"{numbers.percent(share.estimate)} ({numbers.percent_span(share)})",
        )
        for label, each in result.table_results.items()
        if (share := each.prevalence)
    ]
    if not rows or result.data.by == "period":  # Periods have their chart over time.
        return None
    title, overall = f"Prevalence (%), with {interval_heading(result)}", result.prevalence
    if overall is None:
        return Forest.fitted(rows, title)
    return Forest.fitted(rows, f"{title}. Dotted line: all groups", 100 * overall.estimate)


def members(study: Study) -> Section | None:
    if not (result := study.analysis).table_results:
        return None
    kind = result.data.by
    return Section(
        "estimates",
        f"{kind.capitalize()}s",
        f"Estimates by {kind}",
        changes.range_sentence(result),
        # On the main slides, periods have their chart over time.
        _ON_SCREEN | (Place.APPENDIX if kind == "period" else Place.MAIN),
        lambda: [
            comparison_tables.members_table(result),
            _prevalences(result),
            comparison_tables.warnings_table(result, study.labels),
        ],
        lambda: comparison_tables.members_frame(result),
        assumes_faultless_review=True,
    )


def comparisons(study: Study) -> Section | None:
    if not (result := study.analysis).comparisons:
        return None
    return Section(
        "comparisons",
        "Comparisons",
        f"{result.data.by.capitalize()}s compared",
        changes.comparison_sentence(result),
        _EVERYWHERE,
        lambda: [comparison_tables.comparisons_table(result)],
        lambda: comparison_tables.comparisons_frame(result),
        assumes_faultless_review=True,
    )


def accuracy(study: Study) -> Section | None:
    result = study.analysis
    if not any(each.breakdown.ppv for each in result.table_results.values()):
        return None
    return Section(
        "accuracy",
        "Signal accuracy",
        f"The signal's accuracy by {result.data.by}",
        "",
        Place.FOLDED | Place.APPENDIX,
        lambda: [comparison_tables.accuracy_table(result)],
        lambda: comparison_tables.accuracy_frame(result),
        assumes_faultless_review=True,
    )
