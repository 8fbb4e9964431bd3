"""Which rows of a sheet stand for a person, and which are empty or only a note."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from anchorcrc_core.checks import InputError
from anchorcrc_core.counts import BoolArray
from anchorcrc_core.notice import Notice
from anchorcrc_core.records import values
from anchorcrc_core.records.files.headers import ID_SHAPE
from anchorcrc_core.records.linking import Positions, RowIndex
from anchorcrc_core.records.roles import Part

_EDGE_ROWS = 500
_ENOUGH_FOR_A_PATTERN = 10


def _edges(kept: BoolArray) -> Positions:
    rows = np.flatnonzero(kept)
    return np.union1d(rows[:_EDGE_ROWS], rows[-_EDGE_ROWS:])


def _notes(cells: "pd.Series[str]", kept: BoolArray, has_data: BoolArray) -> Positions:
    """Rows such as "-----" or "Source: …" at either end of a column that otherwise holds IDs."""
    rows = _edges(kept)
    is_id = values.text_column(cells.iloc[rows]).str.fullmatch(ID_SHAPE).to_numpy()
    person = np.flatnonzero(is_id | has_data[rows])
    if 2 * len(person) <= len(rows) or not is_id[person[0] : person[-1] + 1].all():
        return rows[:0]
    return np.concatenate([rows[: person[0]], rows[person[-1] + 1 :]])


def _odd_ends(ids: "pd.Series[str]", kept: BoolArray, has_data: BoolArray) -> Positions:
    """A first or last row such as "V1" or "N=83", where the IDs between all have one pattern."""
    rows = _edges(kept)
    patterns = ids.iloc[rows].str.lower().str.replace(r"[\d.]+", "9", regex=True).to_numpy()
    if len(rows) < _ENOUGH_FOR_A_PATTERN or len(set(patterns[1:-1])) > 1:
        return rows[:0]
    return np.asarray(rows[(patterns != patterns[1]) & ~has_data[rows]])


def rows_of_people(
    part: Part, ids: "pd.Series[str] | None", decoded: Mapping[str, values.Codes]
) -> tuple[BoolArray, list[Notice]]:
    sheet, roles = part
    frame = sheet.frame
    rows = RowIndex([sheet.name], np.zeros(len(frame), np.intp), frame.index.to_numpy())
    has_data = np.zeros(len(frame), dtype=bool)
    for codes in decoded.values():
        has_data |= codes != values.MISSING

    def has_anything(among: BoolArray) -> BoolArray:
        found = np.zeros(len(frame), dtype=bool)
        for column in frame.columns:
            rest = among & ~found
            found[rest] = values.text_column(frame[column][rest]) != ""
        return found

    if ids is None:
        kept = has_data | has_anything(~has_data)
    else:
        kept = ~ids.isin(values.NO_ID_VALUE).to_numpy()
        orphans = has_anything(~kept) if roles.all_signalled else has_data & ~kept
        if orphans.any():
            raise InputError(
                f"There is no ID in {rows.describe(np.flatnonzero(orphans))}, though there are "
                "other values. Fill in the ID, or delete the row."
            )
    notes = _notes(frame.iloc[:, 0] if ids is None else ids, kept, has_data)
    kept[notes] = False
    notices = []
    if len(notes):
        message = (
            f"The text in {rows.describe(notes)} looks like a note, not an ID, and was ignored. "
            "If it is a person, move the row into the body of the list."
        )
        notices.append(Notice("notes_ignored", message))
    if ids is not None and len(odd := _odd_ends(ids, kept, has_data)):
        message = (
            f"The text in {rows.describe(odd)} is unlike the other IDs, but was counted as a "
            "person. If it is a heading or a total, delete it."
        )
        notices.append(Notice("odd_id", message))
    return kept, notices
