"""Counts as rows of text, and back. Counts files and the dashboard's grid are both read here."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from anchorcrc_core.files.counts.counts_columns import (
    COUNTS,
    LABEL,
    NESTED,
    OPTIONAL,
    PARTS,
    SHAPES,
    TOTALS,
    WITHIN,
)
from anchorcrc_core.files.sheets.values import MEANINGS, normalised
from anchorcrc_core.model.checks import InputError, quoted, typed_count, whole_number
from anchorcrc_core.model.counts import (
    CELL_MEANINGS,
    MAX_GROUPS,
    NOT_SIGNALLED,
    PARTS_OF_CELLS,
    SIGNALLED,
    CellCounts,
)
from anchorcrc_core.model.labels import MAX_LABEL_LENGTH, plain_text
from anchorcrc_core.model.overlap import overlaps
from anchorcrc_core.model.strata import MAX_TIERS, TIER_COUNTS, Tier, TierTable, side_named
from anchorcrc_core.model.study_counts import StudyCounts

Row = dict[str, str]  # Each cell's text, by its column's key. An empty cell may be left out.

MAX_ROWS = MAX_GROUPS * MAX_TIERS
_MOST_LISTED = 20
_SIDE_NAMES: dict[bool | None, str] = {True: SIGNALLED, False: NOT_SIGNALLED}
_YEAR = re.compile(r"([12])[, ']?(\d{3})([.,]0+)?")
_NO_NAME = re.compile(r"NaN|nan|[Ii]nf|n/a|#N/A|#[A-Z/0]+[!?]")


class BadCell(NamedTuple):
    row: int
    column: str
    message: str
    is_empty: bool = False
    is_overlap: bool = False

    def __str__(self) -> str:
        return f"Row {self.row:,}: {self.message}"


class BadCellsError(InputError):
    def __init__(self, cells: Iterable[BadCell]) -> None:
        self.cells = sorted(cells, key=lambda cell: cell.row)
        lines = list(map(str, self.cells[:_MOST_LISTED]))
        if more := len(self.cells) - len(lines):
            lines.append(f"And {more:,} more.")
        super().__init__("\n".join(lines))


class UnlabelledRowsError(InputError):
    """There are several tables, and nothing says whether they add up."""


def _named(column: str) -> str:
    return f"{column} ({COUNTS[column]})"


class _Line:
    """One row, with all that is wrong in it. ``tiers`` is empty unless its counts can be used."""

    def __init__(self, number: int, row: Row, shape: str) -> None:
        self.number, self.row = number, row
        self.bad: list[BadCell] = []
        self.label, self.within = self._name(LABEL), self._name(WITHIN)
        name = self._name("tier") if shape == "tiers" else ""
        self.tier = _SIDE_NAMES.get(side_named(name), name)  # These make the paper's table.
        counts = {key: self.count(key) for key in SHAPES[shape] if key in COUNTS}
        self._check_separators([key for key in counts if key not in OPTIONAL])
        self.tiers = self._as_tier(counts) if shape == "tiers" else self._as_table(counts)

    def mark(self, column: str, message: str, *, is_empty: bool = False) -> None:
        self.bad.append(BadCell(self.number, column, message, is_empty))

    def _name(self, column: str) -> str:
        text, what = plain_text(self.row.get(column, "")), "group" if column == WITHIN else column
        if len(text) > MAX_LABEL_LENGTH:
            self.mark(column, f"The {what} is longer than {MAX_LABEL_LENGTH:,} characters.")
        elif _NO_NAME.fullmatch(text):
            self.mark(column, f"The {what} is {quoted(text)}, which stands for a missing value.")
        # Programs write a year as they do any number, and a date with a time.
        if year := _YEAR.fullmatch(text):
            return year[1] + year[2]
        return re.sub(r"^(\d{4}-\d\d-\d\d)[ T]00:00:00$", r"\1", text)

    def count(self, column: str) -> int:
        if not (text := self.row.get(column, "").strip()):
            if column not in OPTIONAL:
                message = f"{_named(column)} is empty; write 0 if there are none."
                self.mark(column, message, is_empty=True)
            return 0
        try:
            if re.fullmatch("0[0-9]{2}", text):
                raise InputError(
                    f"{_named(column)} is {quoted(text)}, which looks like the end of a number "
                    "that was split at its thousands separator."
                )
            if re.fullmatch(r"[1-9]e\+0[0-8]", text):  # R's 100000. Excel's 1E+05 may be rounded.
                return whole_number(float(text), _named(column))
            return typed_count(re.sub(r"^(\d+),00?$", r"\1", text), _named(column))
        except InputError as error:
            self.mark(column, str(error))
            return 0

    def _check_separators(self, columns: Sequence[str]) -> None:
        texts = [self.row.get(column, "").strip() for column in columns]
        if not self.bad and all(text.endswith(",000") for text in texts):
            self.mark(
                columns[0],
                f"{_named(columns[0])} is {quoted(texts[0])}, and every count ends so. They may be "
                "decimals; write whole numbers without a comma.",
            )

    def _as_tier(self, counts: dict[str, int]) -> tuple[Tier, ...]:
        if not self.tier:
            self.mark("tier", "The tier is empty; it needs a name.", is_empty=True)
        text, by_name = self.row.get("signalled", "").strip(), side_named(self.tier)
        means = MEANINGS.get(normalised(text), text)
        side = side_named(text) if isinstance(means, str) else means
        if side is None and means is not None:
            self.mark("signalled", f"signalled is {quoted(text)}; it must be yes, no or empty.")
        elif {side, by_name} == {True, False}:
            message = f"signalled is {quoted(text)}, but the tier is called {quoted(self.tier)}."
            self.mark("signalled", message)
        if self.bad:
            return ()
        return (Tier(self.tier, signalled=by_name if side is None else side, **counts),)

    def _as_table(self, counts: dict[str, int]) -> tuple[Tier, ...]:
        if self.bad:
            return ()
        given = {column: counts.pop(column) for column in PARTS}
        try:
            cells = CellCounts(**counts) if "n6" in counts else CellCounts.from_totals(**counts)
        except InputError as error:
            if "n6" in counts:
                self.mark(max(counts, key=counts.__getitem__), str(error))
            else:
                too_few = counts["signals"] < counts["n1"] + counts["n3"]
                column = "signals" if too_few else "population"
                self.mark(column, f"{column} does not fit. {error}")
            return ()
        for part in PARTS_OF_CELLS:
            for side, column in enumerate(part.columns):
                try:
                    part.within(side, given[column], cells)
                except InputError as error:
                    self.mark(column, f"{column} does not fit. {error}")
        pairs = ([given[column] for column in part.columns] for part in PARTS_OF_CELLS)
        return () if self.bad else TierTable.from_cells(cells, *pairs).tiers


def _mark_overlaps(parts: Mapping[str, Sequence[_Line]], column: str, kind: str) -> None:
    """``parts`` gives the rows under each name."""
    usable = {name: lines for name, lines in parts.items() if all(each.tiers for each in lines)}
    names = list(usable)
    rows = [[tier for line in lines for tier in line.tiers] for lines in usable.values()]
    for overlap in overlaps(names, rows, add_up=kind in ("group", "tier")):
        advice = "Keep one of the two sets." if len(overlap.rows) > 1 else "Remove it."
        line = usable[names[overlap.rows[0]]][0]
        message = f"{overlap.describe(names, kind)}, so people would be counted twice. {advice}"
        line.bad.append(BadCell(line.number, column, message, is_overlap=True))


def _by_name(
    lines: Sequence[_Line], column: str, kind: str, most: int, *, repeats: bool = False
) -> dict[str, list[_Line]]:
    """The rows under each name in ``column``. Names that differ only in case are one name."""
    parts: dict[str, list[_Line]] = {}
    first: dict[str, tuple[str, int]] = {}
    for line in lines:
        if not (name := getattr(line, column)):
            continue
        spelling, row = first.setdefault(normalised(name), (name, line.number))
        if row != line.number and not repeats:
            line.mark(column, f"The {kind} {quoted(name)} is in row {row:,} too.")
        elif name != spelling:
            message = f"The {kind} {quoted(name)} is spelt {quoted(spelling)} in row {row:,}."
            line.mark(column, f"{message} Spell it one way.")
        else:
            parts.setdefault(name, []).append(line)
            if len(parts) == most + 1 and row == line.number:
                line.mark(column, f"There cannot be more than {most} {kind}s.")
    return parts


def checked_against_totals(number: int, row: Row) -> Row:
    """A row of six cells without the totals beside them, which must agree with the cells."""
    line = _Line(number, row, "cells")
    cells = TierTable(line.tiers).cells if line.tiers else None
    for column in TOTALS:
        if cells and row.get(column) and (given := line.count(column)) != getattr(cells, column):
            made = (
                f"{_named(column)} is {given:,}, but n1 to n6 make it {getattr(cells, column):,}."
            )
            raise BadCellsError(line.bad or [BadCell(number, column, made)])
    return {key: text for key, text in row.items() if key not in TOTALS}


def is_blank(row: Row, shape: str) -> bool:
    return not any(row.get(key, "").strip() for key in (LABEL, WITHIN, *SHAPES[shape]))


def read_rows(
    rows: Mapping[int, Row], shape: str, by: str, *, no_overlap: bool = False
) -> StudyCounts:
    """The counts in ``rows``, which are keyed by the numbers that their author sees.

    Without any label, the rows are one table whatever ``by`` says. ``no_overlap`` is the user's
    word that no person is in two rows.
    """
    lines = [_Line(number, row, shape) for number, row in rows.items() if not is_blank(row, shape)]
    if not lines:
        raise InputError("There are no counts below the header.")
    has_tiers = shape == "tiers"
    if by == NESTED:
        periods = _labelled(lines, LABEL, "period", repeats=True, no_overlap=no_overlap)
        groups = {
            k: _labelled(own, WITHIN, "group", repeats=has_tiers, no_overlap=no_overlap)
            for k, own in periods.items()
        }
        _by_name(lines, WITHIN, "group", MAX_GROUPS, repeats=True)  # One spelling in all periods.
    elif any(line.label for line in lines) or (len(lines) > 1 and not has_tiers):
        groups = {
            "": _labelled(lines, LABEL, by or LABEL, repeats=has_tiers, no_overlap=no_overlap)
        }
    else:
        groups, by = {"": {"": lines}}, ""
    for part in (part for parts in groups.values() for part in parts.values() if has_tiers):
        tiers = _by_name(part, "tier", "tier", MAX_TIERS)
        if not no_overlap:
            _mark_overlaps(dict(list(tiers.items())[:MAX_TIERS]), "tier", "tier")
    if bad := [cell for line in lines for cell in dict.fromkeys(line.bad)]:
        raise BadCellsError(bad)
    tables = {
        period: {label: [t for line in part for t in line.tiers] for label, part in parts.items()}
        for period, parts in groups.items()
    }
    return replace(_assembled(tables, by), no_overlap=no_overlap)


def _labelled(
    lines: Sequence[_Line], column: str, kind: str, *, repeats: bool, no_overlap: bool
) -> dict[str, list[_Line]]:
    for line in lines:
        if not getattr(line, column):
            line.mark(column, f"The {kind} is empty; each row needs one.", is_empty=True)
    parts = _by_name(lines, column, kind, MAX_GROUPS, repeats=repeats)
    if not no_overlap and len(parts) <= MAX_GROUPS:
        _mark_overlaps(parts, column, kind)
    return parts


def _assembled(tables: Mapping[str, Mapping[str, Sequence[Tier]]], by: str) -> StudyCounts:
    if by == NESTED:
        return StudyCounts.nested(tables)
    if not by and len(tables[""]) > 1:
        raise UnlabelledRowsError("Say whether the rows are sites, which add up, or periods.")
    return StudyCounts.several(tables[""], by) if by else StudyCounts.one(*tables[""].values())


def rows_are_for(data: StudyCounts) -> str:
    return NESTED if data.within else data.by


def _label_cells(data: StudyCounts) -> list[Row]:
    nested = [{LABEL: period, WITHIN: group} for period, group in data.within]
    return nested or [{LABEL: label} for label in data.labels]


def six_cell_row(table: TierTable) -> Row | None:
    """The table in the columns of both six-cell shapes; None if they cannot hold all of it."""
    cells = table.paper_cells
    pairs = [[getattr(tier, part.field) for tier in table.tiers] for part in PARTS_OF_CELLS]
    if not (cells and table.tiers[0].signalled) or table != TierTable.from_cells(cells, *pairs):
        return None
    row = {key: str(getattr(cells, key)) for key in (*CELL_MEANINGS, "population", "signals")}
    return row | {key: str(count or "") for key, count in zip(PARTS, chain(*pairs), strict=True)}


def table_rows(data: StudyCounts) -> list[Row] | None:
    """A row for each table; None if the counts have tiers of their own."""
    rows = [
        labels | row
        for labels, table in zip(_label_cells(data), data.tables, strict=True)
        if (row := six_cell_row(table))
    ]
    return rows if len(rows) == len(data.tables) else None


def tier_rows(data: StudyCounts) -> list[Row]:
    sides = {True: "yes", False: "no", None: ""}
    return [
        labels
        | {"tier": tier.name, "signalled": sides[tier.signalled]}
        | {field: str(getattr(tier, field)) for field in TIER_COUNTS}
        | ({} if data.ineligible else {"ineligible": ""})
        for labels, table in zip(_label_cells(data), data.tables, strict=True)
        for tier in table.tiers
    ]
