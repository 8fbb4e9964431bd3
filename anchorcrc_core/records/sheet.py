"""One table of records, however it was stored, and the search for its header."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

import pandas as pd

from anchorcrc_core.checks import InputError, quoted
from anchorcrc_core.notice import Notice
from anchorcrc_core.records.values import MEANINGS, cell_text, normalised

HEADER_SEARCH_ROWS = 60
HEADERLESS_ID_COLUMN = "id"

ID_NAME = re.compile(
    r"(^|[^a-z])(id|ids|mrn|nr|n°)($|[^a-z])|(patient|record|person|study|subject|case|pat)_?id"
    r"|identif|dossier|(patient|record|accession).?(number|no\b)"
)
ID_SHAPE = r"\S*\d\S*"  # One word with a digit in it.
_NUMERIC = re.compile(r"[-+]?[\d.,:/ -]+")


@dataclass(frozen=True, eq=False)
class Sheet:
    """The index of ``frame`` is the row number that the user sees in their own program."""

    name: str
    frame: pd.DataFrame = field(repr=False)
    how_read: str
    tabs: Sequence[str] = ()  # A workbook's sheets, the one that was read first.
    alike: Sequence[str] = ()  # Its other sheets that hold the expected columns too.
    encoding_is_a_guess: bool = False
    notices: Sequence[Notice] = ()

    def find(self, column: str) -> str | None:
        """This sheet's spelling of a column's name, whatever its case and spacing."""
        if column in self.frame.columns:
            return column
        return next((c for c in self.frame.columns if normalised(c) == normalised(column)), None)


def _is_name(cell: str) -> bool:
    return normalised(cell) not in MEANINGS and not _NUMERIC.fullmatch(cell)


def header_position(rows: Sequence[Sequence[str]], expected: Collection[str]) -> int | None:
    """Which of a file's first rows is its header; None for a bare list of IDs."""
    filled = [[cell.strip() for cell in row if cell.strip()] for row in rows]
    wanted = set(map(normalised, expected))
    one_column = max(map(len, filled[len(filled) // 2 :]), default=0) <= 1
    scores = [
        (len(wanted.intersection(map(normalised, row))), len(set(filter(_is_name, row))), bool(row))
        for row in filled
    ]
    best = scores.index(max(scores))
    spans_columns = any(len(row) > 1 for row in filled[best + 1 :]) or scores[best][1] > 1
    if scores[best][0] or not one_column or spans_columns:
        return best
    header = None
    for position, row in enumerate(filled):
        if row and re.fullmatch(ID_SHAPE, row[0]) and not ID_NAME.match(row[0].casefold()):
            return header
        header = position if row else header
    return best


def with_header(body: pd.DataFrame, header: Sequence[object], name: str) -> pd.DataFrame:
    """``body`` under unique column names. A repeated name gets a number, and is never picked unasked."""
    names = [" ".join(cell_text(cell).split()) for cell in header]
    if body.empty:
        raise InputError(f"{quoted(name)} has no records below its header.")
    keys = [normalised(column) for column in names]
    unique = [
        column if column and keys.count(key) == 1 else f"{column} (column {i + 1})".strip()
        for i, (column, key) in enumerate(zip(names, keys, strict=True))
    ]
    return body.set_axis(unique, axis="columns")
