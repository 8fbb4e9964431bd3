"""The tables of an analysis."""

import pandas as pd

from anchorcrc_core.analysis.result import Analysis, GroupedAnalysis, Result
from anchorcrc_core.analysis.values import Row
from anchorcrc_core.counts import CellCounts
from anchorcrc_core.labels import Labels
from anchorcrc_core.names import ASSUMPTIONS, INTERVALS, NAIVE, estimator_name
from anchorcrc_core.presentation import numbers
from anchorcrc_core.presentation.sentences import capitalised, key_figures
from anchorcrc_core.presentation.tables import Table


def display_order(result: Result) -> list[Row]:
    """The headline first, then the sound rows, then the naive ones."""
    order = list(ASSUMPTIONS)
    return sorted(
        result.rows,
        key=lambda row: (not result.is_headline(row), order.index((row.estimator, row.interval))),
    )


def row_tag(result: Result, row: Row) -> str:
    tags = {
        "★\u00a0headline": result.is_headline(row),
        "naive": row.estimator in NAIVE,
        "invalid for this sample": not row.fits_design,
    }
    return ", ".join(tag for tag, applies in tags.items() if applies)


def is_muted(row: Row) -> bool:
    return row.estimator in NAIVE or not row.fits_design


def _interval_header(result: Result) -> str:
    return f"{numbers.level(result.settings.confidence_level)} interval"


def estimate_table(result: Result) -> Table:
    rows = display_order(result)
    note = "The finite-population row has the design-based standard error (SE)."
    if any(map(result.leaves_range, rows)):
        possible = numbers.span(result.counts.possible_range, 0)
        note += f" † Goes beyond the range that the data allow, {possible}."
    if any(row.se is None or row.limits is None for row in rows):
        note += f" {numbers.MISSING} Cannot be estimated from these counts."
    return Table(
        ["Estimator", "Estimate", "SE", _interval_header(result), "Type", "Assumes", "Note"],
        [
            [
                estimator_name(row.estimator),
                numbers.decimal(row.estimate),
                numbers.decimal(row.se),
                numbers.span(row.limits) + " †" * result.leaves_range(row),
                INTERVALS[row.interval],
                ASSUMPTIONS[row.estimator, row.interval],
                row_tag(result, row),
            ]
            for row in rows
        ],
        numeric=(1, 2, 3),
        styles=["strong" if result.is_headline(row) else "muted" * is_muted(row) for row in rows],
        note=note,
    )


def main_table(result: Result) -> Table:
    """The estimate table, or with groups the table of groups."""
    return group_table(result) if isinstance(result, GroupedAnalysis) else estimate_table(result)


def group_table(result: GroupedAnalysis) -> Table:
    def line(label: str, each: Result) -> list[str]:
        counts, cases = each.counts, each.headline
        sizes = [f"{n:,}" for n in (counts.population, counts.signals, counts.sample_size)]
        if cases is None:
            return [label, *sizes, *[numbers.MISSING] * 3, "too sparse to estimate"]
        doubted = each is not result and any(not n.is_information for n in each.warnings)
        return [
            label,
            *sizes,
            numbers.decimal(cases.estimate),
            numbers.count_span(cases),
            numbers.percent(cases.estimate / counts.population),
            INTERVALS[cases.interval] + " ‡" * doubted,
        ]

    rows = [line(label, each) for label, each in result.groups.items()]
    note = "The total adds up the groups' estimates. Its interval is anchorcrc's addition."
    if result.headline is None:
        note = "A total needs an estimate for every group."
    if any(row[-1].endswith("‡") for row in rows):
        note += " ‡ This group's own result has warnings; see them before quoting it."
    header = ["Group", "Size", "Signals", "Reviewed", "Estimate", _interval_header(result)]
    return Table(
        [*header, "Prevalence", "Type"],
        [*rows, line("★ Total", result)],
        numeric=range(1, 7),
        styles=[""] * len(rows) + ["strong"],
        note=note,
    )


def group_warnings_table(result: Result) -> Table | None:
    """The warnings that ‡ points to in the table of groups, if there are any."""
    groups = result.groups if isinstance(result, GroupedAnalysis) else {}
    rows = [
        [label, notice.message]
        for label, group in groups.items()
        for notice in group.warnings
        if not notice.is_information
    ]
    return Table(["Group", "‡ Its own warning"], rows) if rows else None


def results_frame(result: Result) -> pd.DataFrame:
    """The unrounded numbers behind :func:`main_table`, for spreadsheets."""
    if not isinstance(result, GroupedAnalysis):
        return result.to_frame()
    return pd.DataFrame(
        {
            "group": label,
            **each.counts.to_dict(),
            **(each.to_dict()["headline"] or {}),
            "warnings": " ".join(notice.message for notice in each.warnings),
        }
        for label, each in [*result.groups.items(), ("Total of all groups", result)]
    )


def figures_table(result: Result, labels: Labels) -> Table:
    header = ["", "Estimate", _interval_header(result)]
    return Table(header, key_figures(result, labels), numeric=(1, 2))


def counts_table(counts: CellCounts, labels: Labels) -> Table:
    def line(name: str, *cells: str) -> list[str]:
        return [name, *(f"{getattr(counts, cell):,} ({cell})" for cell in cells)]

    return Table(
        ["", f"Reviewed: {labels.outcome}", f"Reviewed: not {labels.outcome}", "Not sampled"],
        [
            line(f"Signalled by {labels.signal_stream}", "n1", "n3", "n5"),
            line("Not signalled", "n2", "n4", "n6"),
        ],
        numeric=(1, 2, 3),
    )


def capture_table(counts: CellCounts, labels: Labels) -> Table:
    found, stream = counts.n1 + counts.n2, labels.signal_stream
    return Table(
        ["", f"Confirmed by {labels.anchor_stream}", "Not confirmed", "Total"],
        [
            [f"Signalled by {stream}", f"{counts.n1:,}", f"{counts.m10:,}", f"{counts.signals:,}"],
            ["Not signalled", f"{counts.n2:,}", "?", ""],
            ["Total", f"{found:,}", "", ""],
        ],
        numeric=(1, 2, 3),
        note=f"? {capitalised(labels.outcome)} that neither stream found. “Not confirmed” "
        "includes signals that review refuted.",
    )


def parameter_table(result: Analysis) -> Table:
    meanings = {
        "psi": ("Share of the registry reviewed", "ψ"),
        "psi_star": ("Share of unsignalled records reviewed", "ψ*"),
        "theta": ("Share signalled", "θ"),
        "pi": ("Share signalled or a true case", "π"),
        "ppv1": ("Share of signals that are true", "PPV1"),
        "ppv10": ("The same, among unconfirmed signals", "PPV10"),
    }
    return Table(
        ["Fitted parameter", "Symbol", "Value"],
        [
            [*meaning, numbers.decimal(getattr(result.parameters, name), 4)]
            for name, meaning in meanings.items()
        ],
        numeric=(2,),
    )


def adjustment_table(result: Analysis) -> Table | None:
    if (parts := result.adjustment) is None:
        return None
    return Table(
        ["From unadjusted to adjusted", "Value"],
        [
            ["Unadjusted interval", numbers.span(result.row("ml", "unadjusted").limits)],
            ["Scale each draw by (a)", numbers.decimal(parts.a, 3)],
            ["Then add (b)", numbers.decimal(parts.b)],
            ["Interval of the scaled draws", numbers.span(parts.scaled_limits)],
            ["Interval of the random sample alone", numbers.span(parts.random_sample_limits)],
            ["Adjusted interval", numbers.span(result.row("ml", "adjusted").limits)],
        ],
        numeric=(1,),
        note="A scaled limit moves halfway to the random sample's, where that narrows the interval.",
    )
