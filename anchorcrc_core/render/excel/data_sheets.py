"""The workbook's sheets for programs, unrounded. Those of release 1.0 keep their names and cells."""

from collections.abc import Sequence
from dataclasses import asdict

import pandas as pd

from anchorcrc_core.files.counts.counts_columns import COUNTS
from anchorcrc_core.model.counts import CELL_MEANINGS, INELIGIBLE
from anchorcrc_core.model.measure import Measure
from anchorcrc_core.model.strata import TIER_COUNTS
from anchorcrc_core.presentation.comparisons.comparison_tables import estimates_frame
from anchorcrc_core.presentation.elements.blocks import Place
from anchorcrc_core.presentation.elements.tables import rows_of
from anchorcrc_core.presentation.planning import plans
from anchorcrc_core.presentation.result import methods_text, sentences
from anchorcrc_core.presentation.result.result_sections import reported_warnings
from anchorcrc_core.presentation.sections import sections
from anchorcrc_core.study import Study

Rows = Sequence[Sequence[object]]

# Later ones go at the foot of the sheet, so that these keep their rows.
_FIRST_SETTINGS = (
    "confidence_level",
    "known_ppv",
    "draws",
    "seed",
    "headline",
    "sampling",
    "imputation",
)


def _frame_rows(frame: pd.DataFrame) -> Rows:
    return [list(frame.columns), *(list(row.values()) for row in rows_of(frame))]


def _summary(study: Study) -> Rows:
    result, labels = study.analysis, study.labels
    figures = sentences.key_quantities(result, labels)
    figures.insert(0, (f"Estimated {labels.outcome}", result.headline))
    if result.corrected:
        figures = [(f"{name}, uncorrected", quantity) for name, quantity in figures]
        figures += [(f"Estimated {labels.outcome}, corrected for review errors", result.corrected)]
    if result.eligible:
        figures += [("Estimated eligible", result.eligible)]
    if result.data.is_interim:
        figures = [(f"{name}, interim", quantity) for name, quantity in figures]
    notes = [sentences.answer(result, labels), sentences.interval_note(result)]
    return [
        [labels.study, "Estimate", "Lower limit", "Upper limit"],
        *(
            [name, q.estimate, q.low, q.high] if q else [name, "not estimable"]
            for name, q in figures
        ),
        [],
        *([text] for text in notes + [notice.message for notice in reported_warnings(study)]),
    ]


def _estimates(study: Study) -> Rows:
    result = study.analysis
    frame = estimates_frame(result) if result.table_results else result.to_frame()
    # The groups' later columns are on their section's own sheet.
    return _frame_rows(frame.loc[:, :"warnings"] if result.groups else frame)


def _six_counts(study: Study) -> Rows:
    """Declared tiers are not pooled into them, since the paper's estimators would then mislead."""
    if (cells := study.analysis.counts) is None or study.analysis.data.has_tiers:
        return []
    counts = ([cell, CELL_MEANINGS[cell], n] for cell, n in cells.to_dict().items())
    sides = study.analysis.data.sides if study.analysis.data.ineligible else None
    parts = zip(INELIGIBLE.columns, sides or (), strict=False)
    ineligible = ([name, COUNTS[name], side.ineligible] for name, side in parts)
    return [["Cell", "Meaning", "Count"], *counts, *ineligible]


def _all_counts(study: Study) -> Rows:
    result = study.analysis
    fields = [*(name for name in TIER_COUNTS if name != "ineligible"), "signalled"]
    fields += (name for name in ("pending", "ineligible") if getattr(result.data, name))
    rows = [[result.table_name, "tier", *fields]] + [
        [label, tier.name, *(getattr(tier, field) for field in fields)]
        for label, table in result.data.items()
        for tier in table.tiers
    ]
    return rows if result.table_results else [row[1:] for row in rows]


def _methods(study: Study) -> Rows:
    result, labels = study.analysis, study.labels
    settings = asdict(result.settings)
    first = [[name, settings.pop(name)] for name in _FIRST_SETTINGS]
    return [
        ["Item", "Value"],
        [
            "Methods",
            methods_text.methods_in_full(result, labels, subgroup_counts=study.subgroup_counts),
        ],
        *(["Assumption", line] for line in sentences.assumptions(result, labels)),
        *first,
        ["Citation", sentences.CITATION],
        ["Made with", methods_text.provenance(result)],
        *(
            [name, "/".join(map(str, value)) if isinstance(value, tuple) else value]
            for name, value in settings.items()
            if value is not None
        ),
        *(
            [f"sampling in {label}", each.data.sampling]
            for label, each in result.table_results.items()
            if each.data.sampling
        ),
    ]


def _reworded(rows: Rows, reword: Measure) -> Rows:
    """All but the headings, which programs read."""
    return [rows[0], *reword(rows[1:])]


def data_sheets(study: Study) -> dict[str, Rows]:
    designs = plans.named(study.plan, study.pinned)
    if study.is_only_planned:
        return {"Designs": _frame_rows(plans.plans_frame(designs))}
    sheets = {
        "Summary": [] if study.analysis.periods else _summary(study),  # No total.
        "Estimates": _estimates(study),
        "Counts": _six_counts(study),
        "Designs": _frame_rows(plans.plans_frame(designs)) if designs else [],
        "Methods": _methods(study),
        "All counts": _all_counts(study),
    }
    for section in sections(study, Place.REPORTS):
        if section.frame and (rows := _frame_rows(section.frame())) not in sheets.values():
            sheets[f"{section.name} in full" if section.name in sheets else section.name] = rows
    return {name: _reworded(rows, study.rewording) for name, rows in sheets.items() if rows}
