"""What the grid holds: rows of text, as they were typed.

Rows of tables and rows of tiers are two drafts, so that a change of shape loses neither.
"""

import json
import secrets
import zlib
from collections.abc import Sequence
from contextlib import suppress

import streamlit as st

from anchorcrc_core import InputError
from anchorcrc_core.files.counts.counts_columns import LABEL, NOT_FOUND, SHAPES
from anchorcrc_core.files.counts.counts_rows import (
    BadCell,
    BadCellsError,
    Row,
    UnlabelledRowsError,
    is_blank,
    read_rows,
    table_rows,
    tier_rows,
)
from anchorcrc_core.model.strata import StudyCounts
from pages.common.session import IncompleteError, remembered

_DRAFTS = {"cells": "grid_tables", "totals": "grid_tables", "tiers": "grid_tiers"}
_OWN_COLUMNS = {"cells": ("n5", "n6"), "totals": ("population", "signals")}
KEYS = (
    "grid_tables",
    "grid_tiers",
    "grid_shape",
    "grid_by",
    "grid_not_found",
    "grid_copies",
    "grid_no_overlap",
)


def shape() -> str:
    return str(st.session_state.grid_shape)


def rows(of_shape: str | None = None) -> list[Row]:
    held: list[Row] = st.session_state[_DRAFTS[of_shape or shape()]]
    return held


def has_text(keys: Sequence[str] = ()) -> bool:
    """In these columns of the rows on screen, or else anywhere in either draft."""
    if keys:
        return any(row.get(key) for row in rows() for key in keys)
    return any(any(row.values()) for each in ("cells", "tiers") for row in rows(each))


def has_own_text() -> bool:
    """Whether the grid holds more than the form gave it."""
    return has_text() and (bool(rows("tiers")) or not is_copy("form", "cells"))


def columns() -> list[str]:
    hidden = () if st.session_state.grid_not_found or has_text(NOT_FOUND) else NOT_FOUND
    return [LABEL, *(key for key in SHAPES[shape()] if key not in hidden)]


def redraw() -> None:
    """The browser keeps its own rows while the user types, until the revision changes."""
    st.session_state.grid_revision = secrets.token_hex(4)


def set_rows(typed: Sequence[Row]) -> None:
    filled = [{key: text for key, text in row.items() if text} for row in typed]
    while filled and not filled[-1]:
        filled.pop()
    st.session_state[_DRAFTS[shape()]] = filled


def _fingerprint(of_shape: str) -> int:
    return zlib.crc32(json.dumps(rows(of_shape), sort_keys=True).encode())


def note_copy(of: str, of_shape: str) -> None:
    """This draft now only repeats ``of``: what was loaded, the form, or the other draft."""
    copies = st.session_state.grid_copies
    st.session_state.grid_copies = copies | {f"{_DRAFTS[of_shape]} {of}": _fingerprint(of_shape)}


def is_copy(of: str, of_shape: str) -> bool:
    noted: int | None = st.session_state.grid_copies.get(f"{_DRAFTS[of_shape]} {of}")
    return noted is not None and noted == _fingerprint(of_shape)


def start(typed: Sequence[Row] = (), of_shape: str = "cells", by: str = "") -> None:
    st.session_state.update(
        grid_tables=[],
        grid_tiers=[],
        grid_copies={},
        grid_shape=of_shape,
        grid_by=by or None,
        grid_not_found=False,
        grid_no_overlap=None,
    )
    set_rows(typed)
    redraw()


def show(data: StudyCounts, of_shape: str = "cells") -> None:
    """Start afresh with these counts, in this shape if it can hold them."""
    by_table = None if of_shape == "tiers" else table_rows(data)
    start(by_table or tier_rows(data), of_shape if by_table else "tiers", data.by)
    note_copy("loaded", shape())
    vouch_for_rows(data.no_overlap)


def vouch_for_rows(no_overlap: bool) -> None:
    """The user's word holds for the rows that it was given for, and not for any added later."""
    st.session_state.grid_no_overlap = _row_names() if no_overlap else None


def _row_names() -> list[str]:
    return [f"{row.get(LABEL, '')}: {row.get('tier', '')}" for row in rows()]


def is_vouched_for() -> bool:
    names: list[str] | None = st.session_state.grid_no_overlap
    return names is not None and set(_row_names()) <= set(names)


def _read() -> StudyCounts:
    typed, by = rows(), st.session_state.grid_by or ""
    numbered = dict(enumerate(typed, start=1))
    no_overlap = is_vouched_for()
    return remembered(
        "grid",
        (typed, shape(), by, no_overlap),
        lambda: read_rows(numbered, shape(), by, no_overlap=no_overlap),
    )


def bad_cells() -> list[BadCell]:
    try:
        _read()
    except InputError as error:
        return error.cells if isinstance(error, BadCellsError) else []
    return []


def data() -> StudyCounts:
    if all(is_blank(row, shape()) for row in rows()):
        raise IncompleteError("Type or paste your counts into the grid, or load a counts file.")
    try:
        return _read()
    except UnlabelledRowsError as error:
        raise IncompleteError(f"{error} The choice is above the grid.") from None
    except BadCellsError as error:
        wrong = [cell for cell in error.cells if not cell.is_empty]
        more = len(error.cells) - 1
        message = f"{(wrong or error.cells)[0]}" + f" {more:,} more marked in the grid." * bool(
            more
        )
        raise (InputError if wrong else IncompleteError)(message) from None


def _converted(row: Row, old: str, new: str) -> Row:
    """A row with the other six-cell shape's own columns worked out."""
    with suppress(InputError):
        (both,) = table_rows(read_rows({1: row | dict.fromkeys(NOT_FOUND, "")}, old, "")) or [{}]
        return row | {key: both[key] for key in _OWN_COLUMNS[new]}
    # What they hold came from older counts, unless nothing has taken its place.
    is_stale = any(row.get(key) for key in _OWN_COLUMNS[old])
    return row | dict.fromkeys(_OWN_COLUMNS[new] if is_stale else (), "")


def _carry_over(old: str) -> None:
    """Into the other draft, unless that holds entries which are nowhere else."""
    if rows() and not is_copy("draft", shape()):
        return
    with suppress(InputError):  # Sites and periods have the same rows.
        counts = read_rows(dict(enumerate(rows(old))), old, "group", no_overlap=True)
        if carried := tier_rows(counts) if shape() == "tiers" else table_rows(counts):
            set_rows(carried)
            note_copy("draft", old)
            note_copy("draft", shape())


def change_shape(new: str, *, carry_over: bool = True) -> None:
    old, st.session_state.grid_shape = shape(), new
    if _DRAFTS[old] != _DRAFTS[new] and carry_over:
        _carry_over(old)
    elif _DRAFTS[old] == _DRAFTS[new] and old != new:
        set_rows([_converted(row, old, new) for row in rows()])
    redraw()
