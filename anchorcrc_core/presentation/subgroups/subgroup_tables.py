"""The tables of subgroups and of standardised figures."""

from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd

from anchorcrc_core.analysis.levels import Level, Levels
from anchorcrc_core.analysis.result import Result
from anchorcrc_core.analysis.values import Comparison, Quantity
from anchorcrc_core.presentation.comparisons import changes
from anchorcrc_core.presentation.comparisons.changes import trend_unit
from anchorcrc_core.presentation.comparisons.comparison_tables import (
    eligible_cell,
    quantity_columns,
)
from anchorcrc_core.presentation.elements import numbers
from anchorcrc_core.presentation.elements.scale import Scale
from anchorcrc_core.presentation.elements.tables import Table
from anchorcrc_core.presentation.result.sentences import (
    NAME_LIMIT,
    capitalised,
    interval_heading,
    shortened,
    table_heading,
)
from anchorcrc_core.presentation.subgroups import subgroup_text
from anchorcrc_core.study import Study

_ACCURACY = {"sensitivity": "Sensitivity", "specificity": "Specificity", "ppv": "PPV"}


def _by_level(
    result: Result,
    header: Sequence[str],
    cells: Callable[[Levels, str], Sequence[str]],
    notes: Sequence[str],
    first: Sequence[str] = (),
) -> Table:
    """As journals print it: a row that names each column, and its levels beneath."""
    rows, styles = ([first], [""]) if first else ([], [])
    for column, levels in result.subgroups.items():
        rows.append([capitalised(column), *[""] * len(header)])
        rows += (
            [name if level.reliable else f"{name} †", *cells(levels, name)]
            for name, level in levels.items()
        )
        styles += ["strong", *("" if level.reliable else "muted" for level in levels.values())]
    marked = [subgroup_text.UNRELIABLE] if "muted" in styles else []
    note = " ".join([f"In brackets: {interval_heading(result)}s.", *marked, *filter(None, notes)])
    return Table(["Characteristic", *header], rows, range(1, len(header) + 1), styles, note)


def _has_standardised(result: Result) -> bool:
    return any(
        level.standardised for levels in result.subgroups.values() for level in levels.values()
    )


def _lacks_a_standardised_figure(result: Result) -> bool:
    """Age's own levels never have one."""
    age = result.data.subgroups and result.data.subgroups.age
    others = (levels for column, levels in result.subgroups.items() if column != age)
    return not all(level.standardised for levels in others for level in levels.values())


def _sums(result: Result) -> str:
    sums = (
        f"{column} {numbers.count(sum(level.domain.cases.estimate for level in levels.values()))}"
        for column, levels in result.subgroups.items()
    )
    return (
        "Each level is estimated separately, so they add up only roughly to the total "
        f"({'; '.join(sums)})."
    )


def journal_table(study: Study, result: Result) -> Table:
    data, scale = result.data, Scale.of(result)
    bands = subgroup_text.bands_used(result.subgroups, result.standardised)
    headings = {
        "people": "People",
        "reviewed": "Reviewed",
        "eligible": "Eligible",
        "cases": capitalised(shortened(study.labels.outcome, NAME_LIMIT)),
        "prevalence": scale.heading("Prevalence"),
        "standardised": scale.heading(subgroup_text.standardised_heading(result)),
    }
    hidden = set() if study.subgroup_counts else {"people", "reviewed", "eligible", "cases"}
    if not data.ineligible:
        hidden.add("eligible")
    if not bands:
        hidden.add("standardised")
    shown = [column for column in headings if column not in hidden]

    def figures(
        people: int, reviewed: int, cases: Quantity | None, of: Result | Level
    ) -> list[str]:
        texts = {
            "people": f"{people:,}",
            "reviewed": f"{reviewed:,}",
            "eligible": eligible_cell(of.eligible, cases),
            "cases": numbers.with_interval(cases) if cases else numbers.MISSING,
            "prevalence": scale.with_interval(of.prevalence),
            "standardised": scale.with_interval(of.standardised),
        }
        return [texts[column] for column in shown]

    def cells(levels: Levels, name: str) -> list[str]:
        level = levels[name]
        return figures(level.people, level.reviewed, level.cases, level)

    everyone = figures(data.population, data.reviewed, result.headline, result)
    notes = [_sums(result)]
    if bands:
        standard = subgroup_text.standard_of(result)
        notes.append(f"Standardised to {standard.words}, in the bands {bands}.")
        if _lacks_a_standardised_figure(result):
            notes.append(subgroup_text.WITHOUT_A_FIGURE)
    header = [headings[column] for column in shown]
    return _by_level(result, header, cells, notes, ["All", *everyone])


def _changes(comparison: Comparison | None, scale: Scale) -> list[str]:
    if comparison is None:
        return ["reference"] * 4
    return [
        scale.change_with_interval(comparison.prevalence_difference),
        numbers.ratio_with_interval(comparison.prevalence_ratio),
        scale.change_with_interval(comparison.standardised_difference),
        numbers.ratio_with_interval(comparison.standardised_ratio),
    ]


def comparisons_table(result: Result) -> Table:
    scale = Scale.of(result)
    header = [
        f"Difference ({scale.change_unit})",
        "Ratio",
        "Standardised difference",
        "Standardised ratio",
    ]
    notes = [changes.chance_note(sum(len(levels) - 1 for levels in result.subgroups.values()))]
    table = _by_level(
        result, header, lambda levels, name: _changes(levels.comparisons.get(name), scale), notes
    )
    if _has_standardised(result):
        return table
    return table.without("Standardised difference").without("Standardised ratio")


def accuracy_table(result: Result) -> Table:
    def cells(levels: Levels, name: str) -> list[str]:
        return [numbers.percent_with_interval(levels[name].accuracy[key]) for key in _ACCURACY]

    note = "A measure is given only where the level has reviews on the sides of the signal that it needs."
    if result.data.ineligible:
        note += " The specificity and the PPV are among everyone listed, eligible or not."
    return _by_level(result, list(_ACCURACY.values()), cells, [note])


def subgroups_frame(study: Study) -> pd.DataFrame:
    whole, rows = study.analysis, list[dict[str, Any]]()
    for period, result in (whole.periods or {"": whole}).items():
        for column, levels in result.subgroups.items():
            for name, level in levels.items():
                counts = {"people": level.people, "reviewed": level.reviewed} | quantity_columns(
                    cases=level.cases
                )
                if whole.data.ineligible:
                    counts |= quantity_columns(eligible=level.eligible)
                rows.append(
                    ({"period": period} if whole.periods else {})
                    | {
                        "column": column,
                        "level": name,
                        "reliable": level.reliable,
                        "reference": levels.reference,
                    }
                    | (counts if study.subgroup_counts else {})
                    | quantity_columns(prevalence=level.prevalence, standardised=level.standardised)
                    | quantity_columns(
                        **vars(levels.comparisons.get(name, Comparison())), **level.accuracy
                    )
                )
    return pd.DataFrame(rows)


def standardised_parts(result: Result) -> dict[str, Result]:
    """Groups that are themselves the age bands are not standardised."""
    tables = (
        result.table_results
        if any(each.standardised for each in result.table_results.values())
        else {}
    )
    return {**tables, **({"★ All": result} if result.headline else {})}


def standardised_table(result: Result) -> Table | None:
    scale, parts = Scale.of(result), standardised_parts(result)
    if len(parts) < 2:
        return None
    rows = [
        [label, scale.with_interval(each.prevalence), scale.with_interval(each.standardised)]
        + (["", ""] if each is result else _changes(result.comparisons.get(label), scale)[2:])
        for label, each in parts.items()
    ]
    styles = ["strong" if each is result else "" for each in parts.values()]
    if result.standardised_trend:
        slopes = map(scale.change_with_interval, (result.trend, result.standardised_trend))
        rows.append([f"Trend ({scale.change_unit} {trend_unit(result)})", *slopes, "", ""])
        styles.append("strong")
    header = [
        table_heading(result),
        scale.heading("Crude"),
        scale.heading(subgroup_text.standardised_heading(result)),
    ]
    header += [f"Standardised difference ({scale.change_unit})", "Standardised ratio"]
    return Table(header, rows, range(1, 5), styles, f"In brackets: {interval_heading(result)}s.")


def standardised_frame(result: Result) -> pd.DataFrame:
    rows = [
        {"of": label.removeprefix("★ ")}
        | quantity_columns(prevalence=each.prevalence, standardised=each.standardised)
        | quantity_columns(
            difference=change.standardised_difference, ratio=change.standardised_ratio
        )
        for label, each in standardised_parts(result).items()
        for change in [result.comparisons.get(label, Comparison())]
    ]
    if slope := result.standardised_trend:
        rows.append({"of": "Trend"} | quantity_columns(prevalence=result.trend, standardised=slope))
    return pd.DataFrame(rows)
