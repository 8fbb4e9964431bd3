"""What the grid holds: rows of text, as they were typed.

Rows of tables and rows of tiers are two drafts, so that a change of shape loses neither.
"""

import json
import secrets
import zlib
from collections.abc import Mapping, Sequence
from contextlib import suppress

from anchorcrc_core import InputError
from anchorcrc_core.files.counts.counts_columns import (
    LABEL,
    NESTED,
    ON_REQUEST,
    PARTS,
    SHAPES,
    WITHIN,
)
from anchorcrc_core.files.counts.counts_labels import added_periods
from anchorcrc_core.files.counts.counts_rows import (
    BadCell,
    BadCellsError,
    Row,
    UnlabelledRowsError,
    is_blank,
    read_rows,
    rows_are_for,
    table_rows,
    tier_rows,
)
from anchorcrc_core.model.study_counts import StudyCounts
from pages.common.session import Fields, IncompleteError, remembered

_DRAFTS = {"cells": "tables", "totals": "tables", "tiers": "tiers"}
_OWN_COLUMNS = {"cells": ("n5", "n6"), "totals": ("population", "signals")}


class AddedPeriodsError(IncompleteError):
    """A question: may groups that are named as periods be added up?"""


def _converted(row: Row, old: str, new: str) -> Row:
    """A row with the other six-cell shape's own columns worked out."""
    with suppress(InputError):
        (both,) = table_rows(read_rows({1: row | dict.fromkeys(PARTS, "")}, old, "")) or [{}]
        return row | {key: both[key] for key in _OWN_COLUMNS[new]}
    # What they hold came from older counts, unless nothing has taken its place.
    is_stale = any(row.get(key) for key in _OWN_COLUMNS[old])
    return row | dict.fromkeys(_OWN_COLUMNS[new] if is_stale else (), "")


class GridInputs(Fields):
    on: bool = False
    tables: Sequence[Row] = []
    tiers: Sequence[Row] = []
    shape: str = "cells"
    by: str | None = None
    not_found: bool = False  # These two say whether their columns are shown.
    ineligible: bool = False
    copies: Mapping[str, int] = {}
    no_overlap: list[str] | None = None  # The rows that the user has said share nobody.

    def rows(self, shape: str | None = None) -> list[Row]:
        return list(self[_DRAFTS[shape or self.shape]])

    def has_text(self, keys: Sequence[str] = ()) -> bool:
        """In these columns of the rows on screen, or else anywhere in either draft."""
        if keys:
            return any(row.get(key) for row in self.rows() for key in keys)
        return any(any(row.values()) for row in (*self.tables, *self.tiers))

    def has_own_text(self) -> bool:
        """Whether the grid holds more than the form gave it."""
        return self.has_text() and (bool(self.tiers) or not self.is_copy("form", "cells"))

    def columns(self) -> list[str]:
        hidden = [
            key
            for part, keys in ON_REQUEST.items()
            if not (self[part.field] or self.has_text(keys))
            for key in keys
        ]
        labels = [LABEL, WITHIN] if self.by == NESTED else [LABEL]
        return [*labels, *(key for key in SHAPES[self.shape] if key not in hidden)]

    def set_rows(self, typed: Sequence[Row]) -> None:
        filled = [{key: text for key, text in row.items() if text} for row in typed]
        while filled and not filled[-1]:
            filled.pop()
        self[_DRAFTS[self.shape]] = filled

    def _fingerprint(self, shape: str) -> int:
        return zlib.crc32(json.dumps(self.rows(shape), sort_keys=True).encode())

    def note_copy(self, of: str, shape: str) -> None:
        """This draft now only repeats ``of``: what was loaded, the form, or the other draft."""
        self.copies = {**self.copies, f"{_DRAFTS[shape]} {of}": self._fingerprint(shape)}

    def is_copy(self, of: str, shape: str) -> bool:
        noted = self.copies.get(f"{_DRAFTS[shape]} {of}")
        return noted is not None and noted == self._fingerprint(shape)

    def start(self, typed: Sequence[Row] = (), shape: str = "cells", by: str = "") -> None:
        self.reset("tables", "tiers", "copies", "not_found", "ineligible", "no_overlap")
        self.update(shape=shape, by=by or None)
        self.set_rows(typed)
        browser_rows.redraw()

    def show(self, data: StudyCounts, shape: str = "cells") -> None:
        """Start afresh with these counts, in this shape if it can hold them."""
        by_table = None if shape == "tiers" else table_rows(data)
        self.start(by_table or tier_rows(data), shape if by_table else "tiers", rows_are_for(data))
        self.note_copy("loaded", self.shape)

    def _row_names(self) -> list[str]:
        return [
            ": ".join(row.get(key, "") for key in (LABEL, WITHIN, "tier")) for row in self.rows()
        ]

    def vouch_for_rows(self, no_overlap: bool) -> None:
        """The user's word holds for the rows that it was given for, and not for any added later."""
        self.no_overlap = self._row_names() if no_overlap else None

    def is_vouched_for(self) -> bool:
        return self.no_overlap is not None and set(self._row_names()) <= set(self.no_overlap)

    def _read(self) -> StudyCounts:
        inputs = dict(enumerate(self.rows(), start=1)), self.shape, self.by or ""
        vouched = self.is_vouched_for()
        return remembered("grid", (inputs, vouched), lambda: read_rows(*inputs, no_overlap=vouched))

    def bad_cells(self) -> list[BadCell]:
        try:
            self._read()
        except InputError as error:
            return error.cells if isinstance(error, BadCellsError) else []
        return []

    def counts(self) -> StudyCounts:
        if all(is_blank(row, self.shape) for row in self.rows()):
            raise IncompleteError("Type or paste your counts into the grid, or load a counts file.")
        try:
            counts = self._read()
        except UnlabelledRowsError as error:
            raise IncompleteError(f"{error} The choice is above the grid.") from None
        except BadCellsError as error:
            wrong = [cell for cell in error.cells if not cell.is_empty]
            message = str((wrong or error.cells)[0])
            if more := len(error.cells) - 1:
                message += f" {more:,} more marked in the grid."
            raise (InputError if wrong else IncompleteError)(message) from None
        if not counts.no_overlap and (doubt := added_periods(counts)):
            raise AddedPeriodsError(
                f"{doubt} To keep them apart, choose Years or periods above the grid, or Both with "
                "the periods alone in the first column. To add them up, tick the box under the grid."
            )
        return counts

    def _carry_over(self, old: str) -> None:
        """Into the other draft, unless that holds entries which are nowhere else."""
        if self.rows() and not self.is_copy("draft", self.shape):
            return
        with suppress(InputError):  # Sites and periods have the same rows.
            by = NESTED if self.by == NESTED else "group"
            counts = read_rows(dict(enumerate(self.rows(old))), old, by, no_overlap=True)
            if carried := tier_rows(counts) if self.shape == "tiers" else table_rows(counts):
                self.set_rows(carried)
                self.note_copy("draft", old)
                self.note_copy("draft", self.shape)

    def change_shape(self, new: str, *, carry_over: bool = True) -> None:
        old, self.shape = self.shape, new
        if _DRAFTS[old] != _DRAFTS[new] and carry_over:
            self._carry_over(old)
        elif _DRAFTS[old] == _DRAFTS[new] and old != new:
            self.set_rows([_converted(row, old, new) for row in self.rows()])
        browser_rows.redraw()


class _BrowserRows(Fields):
    """The browser keeps its own rows while the user types, until the revision changes."""

    revision: str = ""

    def redraw(self) -> None:
        self.revision = secrets.token_hex(4)


browser_rows = _BrowserRows("grid_")
