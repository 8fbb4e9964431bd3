"""What a sheet shows and the workbook reader does not tell: hidden rows, merged and error cells.

Each sheet is parsed once, as a stream. Rows and columns are counted from 0.
"""

import io
import posixpath
import struct
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import IO, Any

from lxml import etree

from anchorcrc_core.records.limits import check_extent
from anchorcrc_core.records.values import UNCALCULATED

Cell = tuple[int, int]

_SAFELY: dict[str, Any] = {"resolve_entities": False, "no_network": True}
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
# Record types and error codes, from Microsoft's [MS-XLSB].
_ROW, _ERRORS, _VALUES, _SHEET, _MERGE = 0, (3, 11), range(2, 12), 156, 176
_ERROR_TEXT = {7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


@dataclass
class Layout:
    file: str
    height: int = 0
    width: int = 0
    hidden: list[range] = field(default_factory=list)
    merged: list[tuple[Cell, Cell]] = field(default_factory=list)
    failed: dict[Cell, str] = field(default_factory=dict)  # The reader gives these as blanks.

    def reach(self, row: int, column: int) -> None:
        self.height, self.width = max(self.height, row + 1), max(self.width, column + 1)
        check_extent(self.height, self.width, self.file)


def _elements(stream: IO[bytes], *tags: str) -> Iterator[Any]:
    for _, element in etree.iterparse(stream, tag=tags, **_SAFELY):
        yield element
        element.clear()
        while element.getprevious() is not None:
            del element.getparent()[0]


@cache
def _column(letters: str) -> int:
    return sum((ord(c) - 64) * 26**i for i, c in enumerate(reversed(letters.upper()))) - 1


def _scan_xlsx(stream: IO[bytes], layout: Layout) -> None:
    number = -1
    for row in _elements(stream, "{*}row"):
        number = int(row.get("r", number + 2)) - 1
        if row.get("hidden") in ("1", "true"):
            layout.hidden.append(range(number, number + 1))
        column = last = -1
        for cell in row.iterchildren("{*}c"):
            place = cell.get("r")
            column = _column(place.rstrip("0123456789")) if place else column + 1
            if not len(cell):
                continue
            last, kind = max(last, column), cell.get("t")
            if kind == "e":
                layout.failed[number, column] = cell.findtext("{*}v") or UNCALCULATED
            # A formula whose result is empty text is of kind "str".
            elif kind != "str" and str(cell[0].tag).endswith("}f") and not cell.findtext("{*}v"):
                layout.failed[number, column] = UNCALCULATED
        if last >= 0:
            layout.reach(number, last)


def _binary_records(data: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0

    def number() -> int:
        nonlocal at
        value = shift = 0
        while shift < 28:
            value, shift, at = value | (data[at] & 127) << shift, shift + 7, at + 1
            if data[at - 1] < 128:
                break
        return value

    while at < len(data):
        kind, size = number(), number()
        yield kind, data[at : (at := at + size)]


def _scan_xlsb(stream: IO[bytes], layout: Layout) -> None:
    row = 0
    for kind, record in _binary_records(stream.read()):
        if kind == _ROW:
            row = int.from_bytes(record[:4], "little")
            if record[11] & 16:
                layout.hidden.append(range(row, row + 1))
        elif kind in _VALUES:
            layout.reach(row, column := int.from_bytes(record[:4], "little"))
            if kind in _ERRORS:
                layout.failed[row, column] = _ERROR_TEXT.get(record[8], "#NULL!")
        elif kind == _MERGE:
            top, bottom, left, right = struct.unpack_from("<4I", record)
            layout.merged.append(((top, left), (bottom, right)))


def _links(archive: zipfile.ZipFile, part: str) -> Iterator[tuple[str, str, str]]:
    """The ID, type and target of each link from a part."""
    folder, name = posixpath.split(part)
    with archive.open(posixpath.join(folder, "_rels", f"{name}.rels")) as stream:
        for link in _elements(stream, "{*}Relationship"):
            target = posixpath.normpath(posixpath.join(folder, link.get("Target", "")))
            yield link.get("Id"), link.get("Type", ""), target.lstrip("/")


def _sheet_links(archive: zipfile.ZipFile, book: str) -> Iterator[tuple[str, str]]:
    if book.endswith(".bin"):
        for kind, record in _binary_records(archive.read(book)):
            if kind == _SHEET:
                end = 12 + 2 * int.from_bytes(record[8:12], "little")
                yield record[end + 4 :].decode("utf-16-le"), record[12:end].decode("utf-16-le")
        return
    for sheet in _elements(archive.open(book), "{*}sheet"):
        yield sheet.get("name"), next((v for k, v in sheet.items() if k.endswith("}id")), "")


def excel_layout(archive: zipfile.ZipFile, tab: str, file: str) -> Layout:
    books = [target for _, kind, target in _links(archive, "") if kind.endswith("officeDocument")]
    link = dict(_sheet_links(archive, books[0]))[tab]
    part = {key: target for key, _, target in _links(archive, books[0])}[link]
    part = {name.lower(): name for name in archive.namelist()}[part.lower()]
    layout = Layout(file)
    (_scan_xlsb if part.endswith(".bin") else _scan_xlsx)(archive.open(part), layout)
    return layout


def old_excel_layouts(data: bytes, file: str) -> dict[str, Layout]:
    import xlrd  # Only .xls files need it.

    try:
        book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except (xlrd.XLRDError, xlrd.compdoc.CompDocError, AssertionError) as error:
        raise ValueError("not a workbook") from error
    layouts = {}
    for sheet in book.sheets():
        layout = layouts[sheet.name] = Layout(file)
        layout.hidden = [range(i, i + 1) for i, row in sheet.rowinfo_map.items() if row.hidden]
        for row in range(sheet.nrows):
            for column, kind in enumerate(sheet.row_types(row)):
                if kind == xlrd.XL_CELL_ERROR:
                    layout.reach(row, column)
                    code = sheet.cell_value(row, column)
                    layout.failed[row, column] = _ERROR_TEXT.get(code, "#NULL!")
    return layouts


def open_document_layouts(archive: zipfile.ZipFile, file: str) -> dict[str, Layout]:
    layouts, layout, top = {}, Layout(file), 0

    def count(element: Any, what: str) -> int:
        return int(element.get(f"{_TABLE}number-{what}", 1))

    for row in _elements(archive.open("content.xml"), f"{_TABLE}table-row", f"{_TABLE}table"):
        if row.tag == f"{_TABLE}table":
            layouts[row.get(f"{_TABLE}name")], layout, top = layout, Layout(file), 0
            continue
        rows, left = range(top, top := top + count(row, "rows-repeated")), 0
        if row.get(f"{_TABLE}visibility", "visible") != "visible":
            layout.hidden.append(rows)
        for cell in row.iterchildren(f"{_TABLE}*"):
            columns = range(left, left := left + count(cell, "columns-repeated"))
            if not len(cell) and not any(key.endswith("value-type") for key in cell.attrib):
                continue
            layout.reach(rows[-1], columns[-1])
            down, across = count(cell, "rows-spanned") - 1, count(cell, "columns-spanned") - 1
            if down or across:
                layout.merged.append(((rows[0], columns[0]), (rows[0] + down, columns[0] + across)))
            if cell.get(f"{_CALC}value-type") == "error":
                text = "".join(cell.itertext())
                layout.failed |= {(r, c): text for r in rows for c in columns}
    return layouts
