"""The Excel workbook: unrounded numbers stored as numbers, and text stored as text."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

import pandas as pd

from anchorcrc_core.counts import CELL_MEANINGS
from anchorcrc_core.presentation import methods_text, plans, sentences
from anchorcrc_core.presentation.analysis_tables import results_frame
from anchorcrc_core.presentation.tables import rows_of
from anchorcrc_core.spreadsheet import new_workbook
from anchorcrc_core.study import Study

Rows = Sequence[Sequence[object]]

_WIDEST_COLUMN = 70


def _frame_rows(frame: pd.DataFrame) -> Rows:
    return [list(frame.columns), *(list(row.values()) for row in rows_of(frame))]


def _sheets(study: Study) -> Iterator[tuple[str, Rows]]:
    result, labels = study.result, study.labels
    parts = result.breakdown
    quantities = [
        result.headline,
        result.prevalence,
        parts.ppv,
        parts.false_signals,
        parts.missed_cases,
        parts.completeness,
    ]
    names = [
        f"Estimated {labels.outcome}",
        *(f.name for f in sentences.key_figures(result, labels)),
    ]
    summary: list[Sequence[object]] = [[labels.study, "Estimate", "Lower limit", "Upper limit"]]
    for name, quantity in zip(names, quantities, strict=True):
        values = (
            (quantity.estimate, quantity.low, quantity.high) if quantity else ("not estimable",)
        )
        summary.append([name, *values])
    notes = [sentences.answer(result, labels), sentences.interval_note(result)]
    summary += [[], *([text] for text in notes + [n.message for n in result.warnings])]
    yield "Summary", summary
    yield "Estimates", _frame_rows(results_frame(result))
    counts = [[cell, CELL_MEANINGS[cell], n] for cell, n in result.counts.to_dict().items()]
    yield "Counts", [["Cell", "Meaning", "Count"], *counts]
    if designs := plans.named(study.plan, study.pinned):
        yield "Designs", _frame_rows(plans.plans_frame(designs))
    yield (
        "Methods",
        [
            ["Item", "Value"],
            ["Methods", methods_text.methods_paragraph(result, labels)],
            *(["Assumption", line] for line in sentences.assumptions(result, labels)),
            *asdict(result.settings).items(),
            ["Citation", sentences.CITATION],
            ["Made with", methods_text.provenance(result)],
        ],
    )


def workbook(study: Study) -> bytes:
    with new_workbook() as (book, output):
        wrapped: dict[str, Any] = {"text_wrap": True, "valign": "top"}
        plain = book.add_format(wrapped)
        header = book.add_format(wrapped | {"bold": True, "bottom": 1, "bg_color": "#EAF4FA"})
        decimals = book.add_format(wrapped | {"num_format": "#,##0.0##"})
        for name, rows in _sheets(study):
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            widths: dict[int, int] = {}
            for r, row in enumerate(rows):
                for c, value in enumerate(row):
                    rounds = isinstance(value, float) and not 0 < abs(value) < 0.01
                    sheet.write(r, c, value, header if r == 0 else decimals if rounds else plain)
                    widths[c] = max(widths.get(c, 13), len(value) if isinstance(value, str) else 0)
            for c, width in widths.items():
                sheet.set_column(c, c, min(width + 2, _WIDEST_COLUMN))
    return output.getvalue()
