"""Lay text from the clipboard into the grid's rows."""

import csv
import io
from collections.abc import Sequence
from typing import NamedTuple

from anchorcrc_core import InputError
from anchorcrc_core.files.counts import counts_columns as columns
from anchorcrc_core.files.counts.counts_columns import Header
from anchorcrc_core.files.counts.counts_rows import MAX_ROWS, Row, checked_against_totals

_NARROWEST_TABLE = 4


class Block(NamedTuple):
    rows: list[Row]
    shape: str
    by: str  # Empty unless a header says.
    is_whole: bool  # Whether its header names all that its shape needs.


def _cells(text: str) -> list[list[str]]:
    """Spreadsheets copy with tabs. Commas cut only what is wide enough not to be one number."""
    lines = [line for line in text.splitlines() if line.strip()]
    fitting = (
        mark
        for mark in ("" if "\t" in text else ";,")
        if all(line.count(mark) >= _NARROWEST_TABLE - 1 for line in lines)
    )
    try:
        reader = csv.reader(
            io.StringIO(text, newline=""), delimiter=next(fitting, "\t"), strict=True
        )
        rows = [[" ".join(cell.split()) for cell in row] for row in reader]
    except csv.Error:
        raise InputError(
            "The pasted text is not a table, or a quote in it is not closed."
        ) from None
    while rows and not any(rows[-1]):
        rows.pop()
    width = max((i + 1 for row in rows for i, cell in enumerate(row) if cell), default=0)
    return [(row + [""] * width)[:width] for row in rows]


def _header(headings: Sequence[str]) -> Header:
    """A first column under a name of the user's own labels the rows, unless another does."""
    named = list(map(columns.column_of, headings))
    if named[0] or {"group", "period"} & set(named):
        return columns.read_header(headings)
    return columns.read_header(["group", *headings[1:]])._replace(by="")


def read_block(text: str, shape: str, from_here: Sequence[str]) -> Block:
    """``from_here`` is the columns from the pasted-into cell on, which a header overrides."""
    cells = _cells(text)
    if cells and columns.counts_named(cells[0]) >= 2:
        keys, by, shapes = _header(cells.pop(0))
        shape = shape if shape in shapes else shapes[0]
        is_whole = not columns.missing(shape, keys)
    else:
        keys, by, is_whole = tuple(from_here), "", False
        if cells and len(cells[0]) > len(keys):
            raise InputError(
                f"You pasted {len(cells[0])} columns, but only {len(keys)} fit from that cell on. "
                "Paste further left, or copy the header row too."
            )
    if not cells:
        raise InputError("The pasted text has no rows of counts.")
    rows = [dict(zip(keys, row, strict=False)) for row in cells]
    if shape == "cells":
        rows = [checked_against_totals(number, row) for number, row in enumerate(rows, start=1)]
    return Block(rows, shape, by, is_whole)


def laid_over(rows: Sequence[Row], block: Sequence[Row], first: int) -> list[Row]:
    if (end := first + len(block)) > MAX_ROWS:
        raise InputError(f"That would make {end:,} rows; the grid holds {MAX_ROWS:,}.")
    grown = [*rows, *({} for _ in range(end - len(rows)))]
    grown[first:end] = (old | new for old, new in zip(grown[first:end], block, strict=True))
    return grown
