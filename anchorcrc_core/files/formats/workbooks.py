"""Excel and OpenDocument workbooks: the sheet with the records, as the user sees it."""

import io
import struct
import zipfile
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from lxml import etree
from numpy.typing import NDArray
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from anchorcrc_core.files.formats import archives, headers
from anchorcrc_core.files.formats.layouts.excel import ExcelLayouts
from anchorcrc_core.files.formats.layouts.extent import ExtentError
from anchorcrc_core.files.formats.layouts.layout import Layout
from anchorcrc_core.files.formats.layouts.ods import open_document_layouts
from anchorcrc_core.files.formats.layouts.xls import old_excel_layouts
from anchorcrc_core.files.sheets import limits
from anchorcrc_core.files.sheets.linking import RowIndex
from anchorcrc_core.files.sheets.sheet import STAMP_TAB, FrameBody, Sheet
from anchorcrc_core.files.sheets.values import cell_text
from anchorcrc_core.model.checks import InputError, plural, quoted
from anchorcrc_core.model.notice import Notice

_UNREADABLE = (CalamineError, etree.LxmlError, struct.error, LookupError, *archives.DAMAGE)


class _Tab(NamedTuple):
    head: list[list[str]]
    cells: Any
    layout: Layout

    def names_found(self, names: Collection[str]) -> int:
        return max(headers.names_found(row, names) for row in self.head)


def _layouts(data: bytes, name: str) -> dict[str, Layout] | ExcelLayouts:
    if not data.startswith(archives.ZIP):
        return old_excel_layouts(data, name)
    archive = zipfile.ZipFile(io.BytesIO(data))
    limits.check_unpacked(sum(part.file_size for part in archive.infolist()), name)
    if "content.xml" in archive.namelist():
        return open_document_layouts(archive, name)
    return ExcelLayouts(archive, name)


def _tabs(data: bytes, name: str, chosen: str | None) -> tuple[dict[str, _Tab], list[str]]:
    """The visible sheets that hold anything, with the chosen one, and the names of those unread."""
    layouts = _layouts(data, name)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    tabs, unread = {}, []
    for about in book.sheets_metadata:
        if about.visible != SheetVisibleEnum.Visible and about.name != chosen:
            unread.append(about.name)
        elif about.typ == SheetTypeEnum.WorkSheet:
            try:
                layout = layouts[about.name]
            except ExtentError:
                if chosen == about.name or chosen not in book.sheet_names:
                    raise
                unread.append(about.name)
                continue
            cells = book.get_sheet_by_name(
                about.name, load_merged_cells=not layout.has_merges_noted
            )
            if head := cells.to_python(nrows=headers.HEADER_SEARCH_ROWS):
                texts = [[cell for cell in row if isinstance(cell, str)] for row in head]
                tabs[about.name] = _Tab(texts, cells, layout)
    return tabs, unread


def _stamp(data: bytes, name: str) -> str | None:
    found = _tabs(data, name, STAMP_TAB)[0].get(STAMP_TAB)
    cells = [cell_text(row[0]) for row in found.cells.to_python()] if found else [""]
    return "".join(cells[1:]) if cells[0].startswith("anchorcrc worksheet") else None


def _as_shown(tab: _Tab) -> NDArray[Any]:
    """The sheet's grid, with its errors and marks written in and each merged value in all its rows."""
    values: NDArray[Any] = np.array(tab.cells.to_python(skip_empty_area=False), dtype=object)
    grid: NDArray[Any] = np.full(
        np.maximum(values.shape, (tab.layout.extent.height, tab.layout.extent.width)), "", object
    )
    grid[: values.shape[0], : values.shape[1]] = values
    for place, text in tab.layout.shown.items():
        grid[place] = text
    merged = tab.layout.merged if tab.layout.has_merges_noted else tab.cells.merged_cell_ranges
    for (top, left), (bottom, right) in merged:
        if top >= grid.shape[0] or left >= grid.shape[1]:
            continue
        # Words across columns are a title or a heading, and belong to no one column.
        is_heading = right > left and headers.is_name(cell_text(grid[top, left]))
        grid[top : bottom + 1, left : (left if is_heading else right) + 1] = grid[top, left]
        if is_heading and bottom + 1 < min(len(grid), headers.HEADER_SEARCH_ROWS):
            below = grid[bottom + 1]
            if all(headers.is_name(cell_text(cell)) for cell in below[left : right + 1]):
                below[below == ""] = grid[bottom][below == ""]  # A header on two rows.
    return grid


def read_workbook(
    data: bytes, name: str, expected: Collection[str], tab: str | None, hidden_rows: str | None
) -> Sheet:
    """The sheet ``tab`` if the workbook has it, and otherwise the likeliest visible one."""
    try:
        tabs, unread_tabs = _tabs(data, name, tab)
        stamp = _stamp(data, name) if STAMP_TAB in (*tabs, *unread_tabs) else None
        if stamp:  # Its reviewer may have filtered the rows, or added a sheet.
            tab, expected, hidden_rows = tab if tab in tabs else "Review", ("id", "result"), "count"
        if not tabs:
            raise InputError(f"{quoted(name)} is empty.")
        order = sorted(
            tabs, key=lambda t: (t != tab, -tabs[t].names_found(expected), -tabs[t].cells.height)
        )
        grid = _as_shown(read := tabs[order[0]])
    except InputError:
        raise
    except _UNREADABLE:
        raise InputError(
            f"{quoted(name)} cannot be opened as a workbook. It may be cut short, damaged, "
            "protected by a password, or another kind of document."
        ) from None

    head = [list(map(cell_text, row)) for row in grid[: 2 * headers.HEADER_SEARCH_ROWS]]
    first, header = headers.find_header(head, expected)
    if header is None:
        grid = grid[:, (grid != "").any(axis=0)]
    hidden = np.zeros(len(grid), dtype=bool)
    for rows in read.layout.hidden:
        hidden[max(first, rows.start) : rows.stop] = True
    hidden[hidden] = (grid[hidden] != "").any(axis=1)
    kept = first + np.flatnonzero(~(hidden & (hidden_rows == "skip"))[first:])
    if not len(kept):
        raise headers.no_records(name)
    how_read = f"sheet {quoted(order[0])}, {f'header in row {first}' if header else 'no header'}"
    notices = []
    if hidden.any() and hidden_rows:
        treated = "skipped" if hidden_rows == "skip" else "too"
        how_read += f", {plural(hidden.sum(), 'hidden row')} {treated}"
    elif hidden.any():
        every = RowIndex([name], np.zeros(len(grid), np.intp), np.arange(1, len(grid) + 1))
        notice = Notice(
            "hidden_rows",
            f"{plural(hidden.sum(), 'row is', 'rows are')} hidden or filtered out, but counted "
            f"({every.describe(np.flatnonzero(hidden))}). If only the visible rows are meant, this "
            "result is wrong:",
            "say whether to count or to skip hidden rows.",
        )
        notices.append(notice)
    names = expected or [cell for cell in header or () if cell]
    found = read.names_found(names)
    return Sheet(
        name,
        headers.column_names(header or headers.stand_in_header(grid.shape[1])),
        FrameBody(pd.DataFrame(grid[kept], dtype=object), kept + 1),
        how_read,
        has_header=bool(header),
        tabs=order + unread_tabs,
        alike=[other for other in order[1:] if tabs[other].names_found(names) == found],
        with_ids=[other for other in order[1:] if tabs[other].names_found(["id"])],
        hidden_rows=int(hidden.sum()),
        notices=notices,
        stamp=stamp,
    )
