"""Excel workbooks: find the sheet with the records, and its header."""

import io
import zipfile
import zlib
from collections.abc import Collection, Iterable
from typing import Any
from xml.etree.ElementTree import ParseError

import pandas as pd
from python_calamine import CalamineError, CalamineWorkbook

from anchorcrc_core.checks import InputError, quoted
from anchorcrc_core.records import xlsx_parts
from anchorcrc_core.records.sheet import (
    HEADER_SEARCH_ROWS,
    HEADERLESS_ID_COLUMN,
    Sheet,
    header_position,
    with_header,
)
from anchorcrc_core.records.values import cell_text, normalised

_UNREADABLE = (
    *(CalamineError, zipfile.BadZipFile, zlib.error, ParseError),
    *(RuntimeError, EOFError, KeyError),
)


def _write_in(rows: list[list[Any]], cells: Iterable[tuple[int, int, str]]) -> None:
    for row, column, text in cells:
        rows += [[] for _ in range(row - len(rows))]
        rows[row - 1] += [""] * (column - len(rows[row - 1]))
        rows[row - 1][column - 1] = text


def read_workbook(data: bytes, name: str, expected: Collection[str], tab: str | None) -> Sheet:
    """The sheet ``tab`` if the workbook has it, and otherwise the likeliest."""
    is_xlsx = data.startswith(b"PK")
    try:
        if is_xlsx:
            xlsx_parts.check_unpacked_size(data, name)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        scores = _sheet_scores(book, expected)
        tabs = sorted(scores, key=scores.__getitem__, reverse=True)
        if not tabs:
            raise InputError(f"{quoted(name)} is empty.")
        tabs.sort(key=lambda each: each != tab)
        rows = book.get_sheet_by_name(tabs[0]).to_python(skip_empty_area=False)
        if is_xlsx:
            _write_in(rows, xlsx_parts.failed_cells(data, tabs[0]))
    except InputError:
        raise
    except _UNREADABLE:
        raise InputError(
            f"{quoted(name)} cannot be opened as a workbook. It may be damaged, protected by a "
            "password, or another kind of document."
        ) from None

    head = [list(map(cell_text, row)) for row in rows[: 2 * HEADER_SEARCH_ROWS]]
    position = header_position(head, expected)
    body = pd.DataFrame(rows, index=range(1, len(rows) + 1), dtype=object)
    if position is None:
        body = body.loc[:, (body != "").any()].iloc[:, :1]
        frame, where = with_header(body, [HEADERLESS_ID_COLUMN], name), "no header"
    else:
        frame = with_header(body.iloc[position + 1 :], head[position], name)
        where = f"header in row {position + 1}"
    alike = [other for other in tabs[1:] if scores[other][0] == scores[tabs[0]][0]]
    return Sheet(name, frame, f"sheet {quoted(tabs[0])}, {where}", tabs, alike)


def _sheet_scores(book: CalamineWorkbook, expected: Collection[str]) -> dict[str, tuple[int, int]]:
    """For each sheet that is not empty: the most expected names in one row, and its length."""
    wanted, scores = set(map(normalised, expected)), {}
    for tab in book.sheet_names:
        sheet = book.get_sheet_by_name(tab)
        if head := sheet.to_python(nrows=HEADER_SEARCH_ROWS):
            found = (wanted.intersection(normalised(cell_text(c)) for c in row) for row in head)
            scores[tab] = max(map(len, found)), sheet.height
    return scores
