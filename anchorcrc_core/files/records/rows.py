"""Which rows of a sheet stand for a person, and which are empty, a heading, a total or a note."""

import re
from collections.abc import Mapping
from itertools import compress

import numpy as np
import pandas as pd

from anchorcrc_core.files.import_checks.date_ids import DAY_OR_MONTH
from anchorcrc_core.files.records.roles import Part
from anchorcrc_core.files.sheets.cell_checks import refuse_uncalculated
from anchorcrc_core.files.sheets.ids import ID_NAME
from anchorcrc_core.files.sheets.linking import Positions
from anchorcrc_core.files.sheets.sheet import Sheet
from anchorcrc_core.files.sheets.values import (
    MEANINGS,
    NO_ID_VALUE,
    Distinct,
    normalised,
    text_column,
)
from anchorcrc_core.model.checks import InputError, quoted
from anchorcrc_core.model.counts import BoolArray
from anchorcrc_core.model.notice import Notice

_EDGE_ROWS = 500
_HEADER_ROWS = 3
_ENOUGH_FOR_A_PATTERN = 10
_NEARLY_ALL = 0.9
_NAMELESS = re.compile(r"\(column \d+\)")
_PHRASE = r'[^\d\s]{3}.*\s|\s.*[^\d\s-]{3}|[={"]'
_TOTAL = (
    r"(?:(?:grand|sub)[ -]?)?"
    r"(?:totals?|totaa?le?|sum|summe|somme|suma|gesamt|count|percent|mean|average)"
)


def _is_prose(text: str, rows: int) -> bool:
    """A value that only one row has, and that reads like words rather than like a code."""
    return rows == 1 and bool(re.search(_PHRASE, text) or not re.search(r"\d", text))


def _flags(levels: Distinct, of_level: list[bool]) -> BoolArray:
    return np.array(of_level, dtype=bool)[levels.positions]


def _data_and_prose(column: str, levels: Distinct) -> tuple[BoolArray, BoolArray]:
    """The rows with a value that could be a person's, and those with other text."""
    name, data, prose = normalised(column), [], []
    for key, rows in zip(levels.keys, levels.rows, strict=True):
        prose.append(key not in MEANINGS and (key == name or _is_prose(key, rows)))
        data.append(not prose[-1] and MEANINGS.get(key, True) is not None)
    has_data, has_prose = _flags(levels, data), _flags(levels, prose)
    if has_prose.sum() > max(_ENOUGH_FOR_A_PATTERN, has_data.sum()):  # The column is free text.
        return has_data | has_prose, np.zeros_like(has_prose)
    return has_data, has_prose


def _repeated_headers(sheet: Sheet, coded: Mapping[str, Distinct]) -> BoolArray:
    """Rows that give every yes-or-no column its own name, as where files were joined."""
    found = np.full(len(sheet), bool(coded))
    for column, levels in coded.items():
        name = normalised(column)
        found &= _flags(levels, [key == name and key not in MEANINGS for key in levels.keys])
    return found


def _sums(levels: Distinct) -> BoolArray:
    """A last value that counts the column above it, in a column that is otherwise yes or no."""
    found = np.zeros(len(levels.positions), dtype=bool)
    odd = [i for i, key in enumerate(levels.keys) if key not in MEANINGS]
    if len(odd) == 1 and levels.rows[odd[0]] == 1:
        counts = levels.counts()
        yes, no = (sum(n for v, n in counts.items() if MEANINGS.get(v) is m) for m in (True, False))
        last = np.flatnonzero(_flags(levels, [key != "" for key in levels.keys]))[-1]
        is_sum = yes + no >= _ENOUGH_FOR_A_PATTERN and levels.keys[odd[0]] in map(
            str, (yes, yes + no)
        )
        found[last] = is_sum and levels.positions[last] == odd[0]
    return found


def _unlike_ids(labels: "pd.Series[str]", filled: BoolArray) -> BoolArray | None:
    """The labels that are words in a column of IDs. None if it is not such a column."""
    digits = labels.str.isdigit().to_numpy()
    wordy = filled & ~digits
    if wordy.any():
        rest = labels[wordy]
        has_digit = rest.str.contains(r"\d").to_numpy()
        # The full patterns are slow, and most IDs are plain words.
        is_phrase = ~rest.str.fullmatch(r"[A-Za-z0-9_./-]*").to_numpy()
        odd = rest[is_phrase]
        is_phrase[is_phrase] = odd.str.contains(_PHRASE) & ~odd.str.fullmatch(DAY_OR_MONTH)
        # Where most IDs are phrases, as in "Patient 12", that sets none apart.
        is_usual = 2 * (has_digit & is_phrase).sum() > filled.sum()
        wordy[wordy] = ~has_digit | (is_phrase & ~is_usual)
    if 2 * wordy.sum() >= filled.sum():
        return None
    if wordy.any():  # A random code can lack a digit by chance, but has no letter of its own.
        ids = labels[filled & ~wordy].iloc[:_EDGE_ROWS].str.lower()
        alphabet, widths = set("".join(ids)), set(ids.str.len())
        texts = labels[wordy].str.lower()
        wordy[wordy] = [not (len(text) in widths and set(text) <= alphabet) for text in texts]
    return wordy


def _by_label(
    part: Part, labels: "pd.Series[str]", filled: BoolArray, has_data: BoolArray
) -> tuple[BoolArray, BoolArray]:
    """The rows that their ID, or else their first cell, shows to be text, and those that may be."""
    sheet, roles = part
    column, none = roles.id or sheet.columns[0], np.zeros(len(sheet), dtype=bool)
    if column in (*roles.coded, *roles.divisions):
        return none, none
    wordy = _unlike_ids(labels, filled)
    is_about_ids = bool(roles.id or ID_NAME.search(normalised(column)))
    if wordy is None or not is_about_ids:
        # In another column, such as one of diagnoses, a word that repeats is a category.
        is_own = is_about_ids | ~labels.duplicated(keep=False).to_numpy()
        is_total = labels.str.fullmatch(rf"(?i){_TOTAL}:?").to_numpy()
        is_heading = (labels == column).to_numpy() | (none if wordy is None else wordy & is_own)
        return (is_heading & ~has_data) | (is_total & is_own), none
    is_total = wordy.copy()
    is_total[wordy] = labels[wordy].str.contains(rf"(?i)\b{_TOTAL}\b|^n ?=")
    bare = wordy & ~has_data & ~is_total
    # If words serve as the IDs of people with data, they may do so for those without.
    return (is_total, bare) if (wordy & has_data & ~is_total).any() else (is_total | bare, none)


def _lone_cells(sheet: Sheet, labels: "pd.Series[str]", candidates: BoolArray) -> Positions:
    """Rows with nothing but words in their first cell, which no other row has."""
    if not candidates.any():
        return np.flatnonzero(candidates)
    is_own = ~labels.duplicated(keep=False) & ~labels.str.fullmatch(r"\S*\d\S*")
    rows = np.flatnonzero(candidates & is_own.to_numpy())[:_EDGE_ROWS]
    return np.compress([sum(map(bool, row)) == 1 for row in sheet.body.rows(rows)], rows)


def _odd_ends(ids: "pd.Series[str]", kept: BoolArray, has_data: BoolArray) -> Positions:
    """A first or last row such as "V1", where the IDs between all have one pattern."""
    rows = np.flatnonzero(kept)
    rows = np.union1d(rows[:_EDGE_ROWS], rows[-_EDGE_ROWS:])
    patterns = (
        ids.iloc[rows].str.lower().str.replace(r"[\d.]+(e\+\d+)?", "9", regex=True).to_numpy()
    )
    if len(rows) < _ENOUGH_FOR_A_PATTERN or len(set(patterns[1:-1])) > 1:
        return rows[:0]
    return np.asarray(rows[(patterns != patterns[1]) & ~has_data[rows]])


def _has_anything(sheet: Sheet, among: BoolArray) -> BoolArray:
    found = np.zeros(len(sheet), dtype=bool)
    if len(rows := np.flatnonzero(among)):
        found[rows] = list(map(any, sheet.body.rows(rows)))
    return found


def _is_beside_the_table(sheet: Sheet, among: BoolArray) -> BoolArray:
    """The rows that have nothing under any heading."""
    found = np.zeros(len(sheet), dtype=bool)
    named = [not _NAMELESS.fullmatch(column) for column in sheet.columns]
    if not all(named) and len(rows := np.flatnonzero(among)):
        found[rows] = [not any(compress(row, named)) for row in sheet.body.rows(rows)]
    return found


def rows_of_people(
    part: Part, labels: "pd.Series[str]", coded: Mapping[str, Distinct]
) -> tuple[BoolArray, list[Notice]]:
    """``labels`` is the ID column as text, or else the first column."""
    sheet, roles = part
    has_data, has_prose = (np.zeros(len(sheet), dtype=bool) for _ in range(2))
    all_prose = np.full(len(sheet), len(coded) > 1)
    is_text = _repeated_headers(sheet, coded)
    for column, levels in coded.items():
        data, prose = _data_and_prose(column, levels)
        has_data, has_prose, all_prose = has_data | data, has_prose | prose, all_prose & prose
    is_text[:_HEADER_ROWS] |= np.logical_and.accumulate(all_prose[:_HEADER_ROWS])
    filled = ~labels.isin(NO_ID_VALUE).to_numpy()
    worded, unsure = _by_label(part, labels, filled, has_data)
    is_text |= worded
    for levels in coded.values() if not is_text.all() else ():
        is_text[~is_text] = _sums(levels.among(~is_text))

    has_values = has_data | has_prose
    if roles.id is None:
        kept = has_values | (labels != "").to_numpy()
        elsewhere = _has_anything(sheet, ~kept)
        unsure = unsure | _is_beside_the_table(sheet, elsewhere)
        kept |= elsewhere
    else:
        kept = filled
        orphans = _has_anything(sheet, ~kept) if roles.all_signalled else has_values & ~kept
        if (orphans := orphans & ~is_text).any():
            refuse_uncalculated(sheet, roles.id, orphans)
            raise InputError(
                f"There is no ID in {sheet.describe(np.flatnonzero(orphans))}, though there are "
                "other values. Fill in the ID, or delete the row."
            )
    kept = kept & ~is_text
    if not kept.any():
        raise InputError(f"{quoted(sheet.name)} has no records below its header.")

    odd = np.flatnonzero(unsure & kept)
    if roles.id:
        odd = np.union1d(odd, _odd_ends(labels, kept, has_data))
    if has_data[kept].mean() >= _NEARLY_ALL:
        odd = np.union1d(odd, _lone_cells(sheet, labels, kept & filled & ~has_data))
    if roles.is_returned:
        odd = odd[:0]  # The draw says whether a row is a person.
    uneven = np.array([row for row in sheet.uneven if kept[row]], dtype=np.intp)
    return kept, _notices(sheet, np.flatnonzero(is_text), odd, uneven)


def _notices(sheet: Sheet, ignored: Positions, odd: Positions, uneven: Positions) -> list[Notice]:
    notices = []
    if len(uneven):
        notice = Notice(
            "uneven_rows",
            f"The number of cells in {sheet.describe(uneven)} differs from that of the other rows. "
            "If a value there holds a separator or a line break, cells have shifted and this result "
            "is wrong:",
            "put the value in quotes, or export the file as a workbook.",
        )
        notices.append(notice)
    if len(ignored):
        notice = Notice(
            "notes_ignored",
            f"The text in {sheet.describe(ignored)} looks like a heading, a total or a note, and "
            "was not counted.",
            "If it is a person, give them an ID like the others.",
        )
        notices.append(notice)
    if len(odd):
        notice = Notice(
            "odd_id",
            f"The text in {sheet.describe(odd)} is unlike the other rows, but was counted as a "
            "person. If it is a heading or a total, this result is wrong:",
            "delete it.",
        )
        notices.append(notice)
    return notices


def row_labels(part: Part) -> "pd.Series[str]":
    sheet, roles = part
    return text_column(sheet[roles.id or sheet.columns[0]])
