"""The section about tiers."""

from collections.abc import Iterator
from itertools import zip_longest

import pandas as pd

from anchorcrc_core.analysis.result import Result
from anchorcrc_core.analysis.values import Quantity, TierEstimate
from anchorcrc_core.model.strata import Tier, merged
from anchorcrc_core.presentation.elements import glossary, numbers
from anchorcrc_core.presentation.elements.blocks import Place, Section
from anchorcrc_core.presentation.elements.tables import Table
from anchorcrc_core.presentation.result.sentences import (
    abridged,
    interval_heading,
    table_heading,
)
from anchorcrc_core.study import Study

_WITHOUT_SIDES = (
    "The PPV and the missed cases need every tier to be wholly signalled, or not at all."
)


def _tiers(result: Result) -> list[tuple[str, TierEstimate]]:
    """Each with the label of its group or period."""
    tables = result.single_tables or {"": result}
    return [(label, tier) for label, each in tables.items() for tier in each.tiers]


def _cells(counts: Tier, cases: Quantity | None = None, uncertainty: float = 0) -> list[str]:
    reviewed = 0 if counts.is_known else counts.reviewed
    found = counts.cases, counts.ineligible, counts.not_found, counts.pending
    cells = [counts.name, *(f"{count:,}" for count in (counts.size, reviewed, *found))]
    if cases is None:
        return [*cells, *[numbers.MISSING] * 4]
    return [
        *cells,
        numbers.percent(cases.estimate / counts.size) if counts.size else numbers.MISSING,
        numbers.printed_count(cases.estimate),
        numbers.count_span(cases, 0),
        f"{numbers.whole(100 * uncertainty)}%",
    ]


def _rows(result: Result) -> Iterator[tuple[list[str], str]]:
    """Each with its style. Tiers that were merged stand under their sum."""
    for label, each in (result.single_tables or {"": result}).items():
        for stratum, tier in zip_longest(each.stratification.analysed, each.tiers):
            estimates = (tier.cases, tier.share_of_uncertainty) if tier else ()
            yield [label, *_cells(stratum.counts, *estimates)], ""
            for part in stratum.parts if len(stratum.parts) > 1 else ():
                yield [label, *_cells(part)], "muted"
    if result.tiers and result.headline:
        uncertainty = sum(tier.share_of_uncertainty for tier in result.tiers)
        row = _cells(merged(result.data.tiers, "★ All tiers"), result.headline, uncertainty)
        yield ["", *row[:2], f"{result.data.reviewed:,}", *row[3:]], "strong"


def _table(result: Result) -> Table:
    data, (rows, styles) = result.data, zip(*_rows(result), strict=True)
    notes = {
        f"{glossary.explained('Tier')} Analysis by tiers is anchorcrc's addition.": True,
        "Tiers in grey were merged into the row above them.": "muted" in styles,
        "A status that was known before the draw is not counted as a review.": data.known,
        "A tier's share is of everyone listed in it, eligible or not.": data.ineligible,
        _WITHOUT_SIDES: not data.sides,
    }
    note = " ".join(words for words, applies in notes.items() if applies)
    if result.tiers and (se := result.row("ml", "finite_population").se) is not None:
        note += f" The design-based standard error is {numbers.decimal(se)}."
    if_any = {
        "Ineligible": data.ineligible,
        data.not_found_in_words.capitalize(): data.not_found,
        "Unread": data.pending,
    }
    header = [table_heading(result), "Tier", "Size", "Reviewed", "Cases", *if_any, "Share"]
    header += ["Estimate", interval_heading(result), "Share of the uncertainty"]
    table = Table(header, rows, numeric=range(2, len(header)), styles=styles, note=note)
    for heading in ["", *(heading for heading, count in if_any.items() if not count)]:
        table = table.without(heading)
    return table


def _finding(result: Result) -> str:
    most = max(result.tiers, key=lambda tier: tier.share_of_uncertainty, default=None)
    if most is None or len(result.tiers) < 2 or not most.share_of_uncertainty:
        return ""
    return (
        f"The tier “{abridged(most.counts.name)}” holds the most uncertainty "
        f"({numbers.whole(100 * most.share_of_uncertainty)}%)."
    )


def _frame(result: Result) -> pd.DataFrame:
    name = result.table_name
    return pd.DataFrame(
        ({name: label} if name else {}) | {"tier": tier.counts.name} | tier.to_dict()
        for label, tier in _tiers(result)
    )


def tiers(study: Study) -> Section | None:
    result = study.analysis
    if not (result.data.has_tiers and _tiers(result)):
        return None
    own, of_tables = Place.PAGE | Place.MAIN, Place.FOLDED | Place.APPENDIX
    return Section(
        key="tiers",
        name="Tiers",
        heading="Estimates by tier",
        caption=f"Size, results of {study.labels.anchor_stream}, and estimated share and number of "
        f"{study.labels.outcome}, in each tier",
        finding=_finding(result),
        places=Place.TERMINAL | (of_tables if result.table_results else own),
        build=lambda: [_table(result)],
        frame=lambda: _frame(result),
        assumes_faultless_review=True,
    )
