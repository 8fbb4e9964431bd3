"""The section about tiers."""

import pandas as pd

from anchorcrc_core.analysis.result import Result
from anchorcrc_core.analysis.values import Quantity
from anchorcrc_core.model.labels import Labels
from anchorcrc_core.presentation.elements import glossary, numbers
from anchorcrc_core.presentation.elements.blocks import Place, Section
from anchorcrc_core.presentation.elements.tables import Table
from anchorcrc_core.presentation.result.sentences import interval_heading, shortened
from anchorcrc_core.study import Study


def _tables(result: Result) -> dict[str, Result]:
    return {k: v for k, v in (result.table_results or {"": result}).items() if v.tiers}


def _table(result: Result, labels: Labels) -> Table:
    def line(name: str, size: int, reviewed: int, cases: Quantity, doubt: float) -> list[str]:
        return [
            name,
            f"{size:,}",
            f"{reviewed:,}",
            numbers.percent(cases.estimate / size) if size else numbers.MISSING,
            numbers.decimal(cases.estimate),
            numbers.count_span(cases, 0),
            f"{numbers.whole(100 * doubt)}%",
        ]

    rows = [
        [
            label,
            *line(t.counts.name, t.counts.size, t.counts.reviewed, t.cases, t.share_of_uncertainty),
        ]
        for label, table in _tables(result).items()
        for t in table.tiers
    ]
    styles, note = [""] * len(rows), glossary.explained("Tier")
    note += " Analysis by tiers is anchorcrc's addition."
    if result.data.sides is None:
        note += (
            " The PPV and the missed cases need every tier to be wholly signalled, or not at all."
        )
    if result.tiers and result.headline:
        data, doubt = result.data, sum(tier.share_of_uncertainty for tier in result.tiers)
        rows.append(
            ["", *line("★ All tiers", data.population, data.reviewed, result.headline, doubt)]
        )
        styles.append("strong")
        if (se := result.row("ml", "finite_population").se) is not None:
            note += f" The design-based standard error is {numbers.decimal(se)}."
    share = f"Share that are {shortened(labels.outcome, 24)}"
    header = ["Tier", "Size", "Reviewed", share, "Estimate", interval_heading(result)]
    header = [result.data.by.capitalize(), *header, "Share of the uncertainty"]
    return Table(header, rows, range(2, 8), styles, note).without("")


def _finding(result: Result) -> str:
    most = max(result.tiers, key=lambda tier: tier.share_of_uncertainty, default=None)
    if most is None or len(result.tiers) < 2 or not most.share_of_uncertainty:
        return ""
    return (
        f"The tier “{shortened(most.counts.name, 40)}” holds the most uncertainty "
        f"({numbers.whole(100 * most.share_of_uncertainty)}%), so it is the first place to review more."
    )


def _frame(result: Result) -> pd.DataFrame:
    by = result.data.by
    return pd.DataFrame(
        ({by: label} if by else {}) | {"tier": tier.counts.name} | tier.to_dict()
        for label, table in _tables(result).items()
        for tier in table.tiers
    )


def tiers(study: Study) -> Section | None:
    result = study.analysis
    if not (result.data.has_tiers and _tables(result)):
        return None
    own, of_members = Place.PAGE | Place.STAGE | Place.MAIN, Place.FOLDED | Place.APPENDIX
    return Section(
        "tiers",
        "Tiers",
        "Estimates by tier",
        _finding(result),
        Place.TERMINAL | (of_members if result.table_results else own),
        lambda: [_table(result, study.labels)],
        lambda: _frame(result),
        assumes_faultless_review=True,
    )
