"""The tables of an analysis."""

from anchorcrc_core.analysis.breakdown import ppv_is_jeffreys
from anchorcrc_core.analysis.result import Result
from anchorcrc_core.analysis.values import EstimatorRow
from anchorcrc_core.methods.strata.thin_tiers import Basis
from anchorcrc_core.model.counts import CellCounts
from anchorcrc_core.model.labels import Labels
from anchorcrc_core.model.names import ASSUMPTIONS, INTERVALS, NAIVE, estimator_name
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.presentation.elements import numbers
from anchorcrc_core.presentation.elements.tables import Table
from anchorcrc_core.presentation.result.sentences import (
    accuracy_figures,
    capitalised,
    interval_heading,
)

NOT_ABOUT_AGE = (
    "“Unadjusted” and “adjusted” are the paper's terms, and have nothing to do with age."
)


def display_order(result: Result) -> list[EstimatorRow]:
    """The headline first, then the sound rows, then the naive ones."""
    order = list(ASSUMPTIONS)
    return sorted(
        result.rows,
        key=lambda row: (not result.is_headline(row), order.index((row.estimator, row.interval))),
    )


def row_tag(result: Result, row: EstimatorRow) -> str:
    star = "★\u00a0before correction" if result.corrected else "★\u00a0headline"
    tags = {
        star: result.is_headline(row),
        "naive": row.estimator in NAIVE,
        "invalid for this sample": not row.fits_design,
    }
    return ", ".join(tag for tag, applies in tags.items() if applies)


def row_style(result: Result, row: EstimatorRow) -> str:
    if result.is_headline(row):
        return "strong"
    return "muted" if row.estimator in NAIVE or not row.fits_design else ""


def _limits(result: Result, row: EstimatorRow) -> str:
    mark = " †" if result.leaves_range(row) else ""
    return numbers.printed(numbers.span(row.limits) + mark, numbers.span(row.limits, 0) + mark)


def estimate_table(result: Result) -> Table:
    rows = display_order(result)
    note = "The finite-population row has the design-based standard error (SE)."
    if result.paper_interval:
        note += f" {NOT_ABOUT_AGE}"
    if result.eligible:
        note += " The paper's 20% is a share of everyone listed, eligible or not."
    if any(map(result.leaves_range, rows)):
        possible = numbers.span(result.data.possible_range, 0)
        note += f" † Goes beyond the range that the data allow, {possible}."
    if any(row.se is None or row.limits is None for row in rows):
        note += f" {numbers.MISSING} Cannot be estimated from these counts."
    repeats = [i > 0 and row.estimator == rows[i - 1].estimator for i, row in enumerate(rows)]
    return Table(
        ["Estimator", "Estimate", "SE", interval_heading(result), "Type", "Assumes", "Note"],
        [
            [
                "" if is_repeat else estimator_name(row.estimator),
                "" if is_repeat else numbers.printed_count(row.estimate),
                numbers.decimal(row.se),
                _limits(result, row),
                INTERVALS[row.interval],
                ASSUMPTIONS[row.estimator, row.interval],
                row_tag(result, row),
            ]
            for row, is_repeat in zip(rows, repeats, strict=True)
        ],
        numeric=(1, 2, 3),
        styles=[row_style(result, row) for row in rows],
        note=note,
        terms=("ML", "RS", "SE", "Unadjusted", "Adjusted", "Finite-population", "Wald", "Naive"),
        keeps_decimals=True,
    )


def figures_table(result: Result, labels: Labels) -> Table:
    in_general, interval = vars(result.accuracy_in_general), interval_heading(result)
    is_jeffreys = bool(result.breakdown.ppv) and ppv_is_jeffreys(result.stratification)
    rows = [
        [
            name,
            value,
            f"{limits} †" if term == "PPV" and is_jeffreys else limits,
            numbers.percent_span(wider) if (wider := in_general.get(term.lower())) else "",
        ]
        for name, value, limits, term in accuracy_figures(result, labels)
    ]
    note = (
        "The last column (anchorcrc's addition) also allows for the chance in who came to be in the "
        "registry."
    )
    if is_jeffreys:
        note += (
            " † Jeffreys' interval, which is about signals like these, not only this registry's."
        )
    if any(tier.basis is not Basis.REVIEWS for tier in result.stratification.analysed):
        note += (
            " A tier has no review of its own, so that column can miss more often than it claims."
        )
    if result.lists_only_signals:
        note += " Only signalled people are listed, so nothing shows what the signal missed."
    header = [
        "Measure",
        "Estimate",
        f"This registry: {interval}",
        f"Registries like it: {interval}",
    ]
    return Table(header, rows, numeric=(1, 2, 3), note=note)


def counts_table(data: StudyCounts, labels: Labels) -> Table:
    """The six cells. The last two also hold any sampled charts that have no result."""

    def line(name: str, *cells: str) -> list[str]:
        return [name, *(f"{getattr(data.cells, cell):,} ({cell})" for cell in cells)]

    header = ["Records", f"Reviewed: {labels.outcome}", f"Reviewed: not {labels.outcome}"]
    signalled = line(f"Signalled by {labels.signal_stream}", "n1", "n3", "n5")
    rows = [signalled, line("Not signalled", "n2", "n4", "n6")]
    rest = "Not sampled" if data.drawn == data.reviewed else "Not sampled, or no result"
    note = ""
    if data.ineligible and data.sides:
        note = "Ineligible at review: {:,} of n3, and {:,} of n4.".format(
            *(side.ineligible for side in data.sides)
        )
    if data.known:
        note = (
            f"{note} The {data.known:,} whose status was already known are among n1 to n4.".strip()
        )
    return Table([*header, rest], rows, numeric=(1, 2, 3), note=note)


def capture_table(counts: CellCounts, labels: Labels) -> Table:
    found, stream = counts.n1 + counts.n2, labels.signal_stream
    return Table(
        ["Records", f"Confirmed by {labels.anchor_stream}", "Not confirmed", "Total"],
        [
            [f"Signalled by {stream}", f"{counts.n1:,}", f"{counts.m10:,}", f"{counts.signals:,}"],
            ["Not signalled", f"{counts.n2:,}", "?", ""],
            ["Total", f"{found:,}", "", ""],
        ],
        numeric=(1, 2, 3),
        note=f"? {capitalised(labels.outcome)} that neither stream found. “Not confirmed” "
        "includes signals that review refuted.",
    )


def parameter_table(result: Result) -> Table:
    meanings = {
        "psi": ("Share of the registry reviewed", "ψ"),
        "psi_star": ("Share of unsignalled records reviewed", "ψ*"),
        "theta": ("Share signalled", "θ"),
        "pi": ("Share signalled or a true case", "π"),
        "ppv1": ("Share of signals that are true", "PPV1"),
        "ppv10": ("The same, among unconfirmed signals", "PPV10"),
    }
    rows = [
        [*meaning, numbers.decimal(getattr(result.parameters, name), 4)]
        for name, meaning in meanings.items()
    ]
    return Table(["Fitted parameter", "Symbol", "Value"], rows, numeric=(2,))


def adjustment_table(result: Result) -> Table | None:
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
