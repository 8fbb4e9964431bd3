"""The tables of a study's groups or periods."""

from collections.abc import Iterable

import pandas as pd

from anchorcrc_core.analysis.notices.comparison_notices import (
    FEWEST_CASES_TO_COMPARE,
    named,
    too_few_cases,
)
from anchorcrc_core.analysis.result import Result
from anchorcrc_core.analysis.values import Quantity
from anchorcrc_core.model.counts import CELL_MEANINGS
from anchorcrc_core.model.labels import Labels
from anchorcrc_core.model.names import INTERVALS
from anchorcrc_core.presentation.elements import numbers
from anchorcrc_core.presentation.elements.numbers import MISSING
from anchorcrc_core.presentation.elements.tables import Table
from anchorcrc_core.presentation.result.sentences import interval_heading, worded


def _with_total(result: Result, name: str) -> list[tuple[str, Result]]:
    return [*result.table_results.items(), *[(name, result)] * (result.data.by == "group")]


def members_table(result: Result) -> Table:
    def line(label: str, each: Result) -> list[str]:
        cases, share, cells = each.headline, each.prevalence, each.counts
        signals = f"{cells.signals:,}" if cells else MISSING
        sizes = [f"{each.data.population:,}", signals, f"{each.data.reviewed:,}"]
        if cases is None or share is None:
            return [label, *sizes, *[MISSING] * 4, "too sparse to estimate"]
        # Beside prevalences, the paper's "unadjusted" would be read as "not adjusted for age".
        kind_of_interval = (
            "recommended" if cases.interval == each.paper_interval else cases.interval
        )
        doubted = each is not result and any(not n.is_information for n in each.warnings)
        return [
            label,
            *sizes,
            numbers.decimal(cases.estimate),
            numbers.count_span(cases),
            numbers.percent(share.estimate),
            numbers.percent_span(share),
            ("all reviewed" if each.data.is_census else INTERVALS[kind_of_interval])
            + " ‡" * doubted,
        ]

    kind, lines = result.data.by, _with_total(result, "★ Total")
    rows = [line(label, each) for label, each in lines]
    if kind == "period":
        note = "Periods are not added up, since one person may be in several."
    elif result.headline:
        note = "The total adds up the groups' estimates. Its interval is anchorcrc's addition."
    else:
        note = "A total needs an estimate for every group."
    if any(row[-1].endswith("‡") for row in rows):
        note += f" ‡ This {kind}'s own result has warnings; see them before quoting it."
    interval = interval_heading(result)
    header = ["Size", "Signals", "Reviewed", "Estimate", interval, "Prevalence", interval, "Type"]
    return Table(
        [kind.capitalize(), *header],
        rows,
        numeric=range(1, 8),
        styles=["strong" * (each is result) for _, each in lines],
        note=note,
    )


def warnings_table(result: Result, labels: Labels) -> Table | None:
    """The warnings that ‡ points to, if there are any."""
    rows = [
        [label, notice.message]
        for label, member in result.table_results.items()
        for notice in worded(member.warnings, labels)
        if not notice.is_information
    ]
    return Table([result.data.by.capitalize(), "‡ Its own warning"], rows) if rows else None


def members_frame(result: Result) -> pd.DataFrame:
    return pd.DataFrame(
        {
            result.data.by: label,
            **(each.counts.to_dict() if each.counts else dict.fromkeys(CELL_MEANINGS)),
            **(vars(each.headline) if each.headline else {}),
            "warnings": " ".join(notice.message for notice in each.warnings),
            **_columns("prevalence", each.prevalence),
        }
        for label, each in _with_total(result, "Total of all groups")
    )


def _columns(name: str, quantity: Quantity | None) -> dict[str, float | None]:
    values = (quantity.estimate, quantity.low, quantity.high) if quantity else (None,) * 3
    return dict(zip((name, f"{name}_low", f"{name}_high"), values, strict=True))


def comparison_note(result: Result) -> str:
    note = "This is anchorcrc's addition. It is not adjusted for age or anything else."
    if sparse := too_few_cases(result):
        note += (
            f" Review found fewer than {FEWEST_CASES_TO_COMPARE} cases in {named(result, sparse)}, "
            "so take these intervals as rough."
        )
    return note


def comparisons_table(result: Result) -> Table:
    def ratio(quantity: Quantity | None) -> Iterable[str]:
        if quantity is None:
            return MISSING, "not estimable"
        places = 2 + (0 < quantity.estimate < 0.1)
        return numbers.decimal(quantity.estimate, places), numbers.count_span(quantity, places)

    def difference(quantity: Quantity | None) -> Iterable[str]:
        return numbers.points(quantity) if quantity else (MISSING, "not estimable")

    rows = [
        [label, *difference(each.prevalence_difference), *ratio(each.prevalence_ratio)]
        for label, each in result.comparisons.items()
    ]
    interval = interval_heading(result)
    many = " Among many comparisons, a few will look real by chance." * (len(rows) > 4)
    return Table(
        [
            result.data.by.capitalize(),
            "Difference (percentage points)",
            interval,
            "Ratio",
            interval,
        ],
        rows,
        numeric=range(1, 5),
        note=comparison_note(result) + many,
    )


def comparisons_frame(result: Result) -> pd.DataFrame:
    return pd.DataFrame(
        {
            result.data.by: label,
            "reference": result.reference,
            **_columns("prevalence_difference", each.prevalence_difference),
            **_columns("prevalence_ratio", each.prevalence_ratio),
        }
        for label, each in result.comparisons.items()
    )


_ACCURACY = {
    "ppv": "PPV",
    "completeness": "Sensitivity (completeness)",
    "specificity": "Specificity",
    "npv": "NPV",
}


def accuracy_table(result: Result) -> Table:
    def cell(share: Quantity | None) -> str:
        return (
            f"{numbers.percent(share.estimate)} ({numbers.percent_span(share)})"
            if share
            else MISSING
        )

    return Table(
        [result.data.by.capitalize(), *_ACCURACY.values()],
        [
            [label, *(cell(getattr(each.breakdown_to_show, name)) for name in _ACCURACY)]
            for label, each in result.table_results.items()
        ],
        numeric=range(1, 5),
        note=f"Each with its {interval_heading(result)}, for the people counted here. A PPV from one "
        "sampled tier has Jeffreys' interval, for signals like these.",
    )


def accuracy_frame(result: Result) -> pd.DataFrame:
    return pd.DataFrame(
        {result.data.by: label}
        | {
            k: v
            for name in _ACCURACY
            for k, v in _columns(name, getattr(each.breakdown_to_show, name)).items()
        }
        for label, each in result.table_results.items()
    )


def trend_frame(result: Result) -> pd.DataFrame:
    return pd.DataFrame([_columns("trend", result.trend)])
