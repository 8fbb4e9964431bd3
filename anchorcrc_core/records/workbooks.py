"""Excel workbooks: find the sheet with the records, and its header."""

import io
import re
import zipfile
import zlib
from collections.abc import Collection

import pandas as pd
from python_calamine import CalamineError, CalamineWorkbook

from anchorcrc_core.checks import InputError, quoted
from anchorcrc_core.records.limits import MAX_SHEET_CELLS, MAX_UNPACKED_BYTES
from anchorcrc_core.records.sheet import (
    HEADER_SEARCH_ROWS,
    HEADERLESS_ID_COLUMN,
    Sheet,
    header_position,
    with_header,
)
from anchorcrc_core.records.values import cell_text, normalised

_FILLED_CELL = re.compile(rb'c r="([A-Z]+)(\d+)"[^>/]*>')


def _check_unpacked_size(data: bytes, name: str) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if (size := sum(part.file_size for part in archive.infolist())) > MAX_UNPACKED_BYTES:
            raise InputError(
                f"{quoted(name)} unpacks to {size / 1024**2:,.0f} MB, and the limit is "
                f"{MAX_UNPACKED_BYTES // 1024**2:,} MB. Save the records as CSV."
            )
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError(f"{quoted(name)} is not an .xlsx workbook. Save it as one, or as CSV.")
        for part in archive.namelist():
            if "worksheets/" in part:
                _check_extent(archive, part, name)


def _check_extent(archive: zipfile.ZipFile, part: str, name: str) -> None:
    """The reader holds a sheet as a full grid, so one far-off cell could exhaust the memory."""
    rows = columns = 0
    with archive.open(part) as stream:
        while chunk := stream.read(1 << 22):
            if cells := _FILLED_CELL.findall(chunk):
                rows = max(rows, int(cells[-1][1]))
                for letters in {cell[0] for cell in cells}:
                    number = sum((c - 64) * 26**i for i, c in enumerate(reversed(letters)))
                    columns = max(columns, number)
    if rows * columns > MAX_SHEET_CELLS:
        raise InputError(
            f"A sheet in {quoted(name)} spans {rows:,} rows by {columns:,} columns, and the limit "
            f"is {MAX_SHEET_CELLS:,} cells. Delete stray cells and spare columns, or save as CSV."
        )


def read_workbook(data: bytes, name: str, expected: Collection[str], tab: str | None) -> Sheet:
    try:
        if data.startswith(b"PK"):
            _check_unpacked_size(data, name)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        scores = _sheet_scores(book, expected)
        tabs = sorted(scores, key=scores.__getitem__, reverse=True)
        if tab is not None and tab not in tabs:
            raise InputError(
                f"{quoted(name)} has no sheet {quoted(tab)} with anything in it. "
                f"It has {', '.join(map(quoted, tabs))}."
            )
        if not tabs:
            raise InputError(f"{quoted(name)} is empty.")
        tabs.sort(key=lambda each: each != tab)
        rows = book.get_sheet_by_name(tabs[0]).to_python(skip_empty_area=False)
    except InputError:
        raise
    except (CalamineError, zipfile.BadZipFile, zlib.error, RuntimeError, EOFError):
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
    alike = [other for other in tabs[1:] if scores[other][0] == scores[tabs[0]][0] > 1]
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
