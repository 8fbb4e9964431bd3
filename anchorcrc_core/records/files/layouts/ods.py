"""The sheets of an OpenDocument file."""

import zipfile
from itertools import product
from typing import Any

from anchorcrc_core.records.files.layouts.layout import Layout
from anchorcrc_core.records.files.layouts.xml_parts import elements

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_MOST_COLUMNS = 16_384  # As in the programs that write these files.

Block = tuple[range, range]  # The rows and columns that one repeated cell fills.


def _count(element: Any, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def _scan_row(row: Any, rows: range, layout: Layout, texts: dict[Block, str]) -> None:
    if row.get(f"{_TABLE}visibility", "visible") != "visible":
        layout.hidden.append(rows)
    left = 0
    filled: list[int] = []
    for cell in row.iterchildren(f"{_TABLE}*"):
        columns = range(left, left := left + _count(cell, "columns-repeated"))
        if not len(cell) and not any(key.endswith("value-type") for key in cell.attrib):
            continue
        # A sheet cannot be wider, so more repeats than this need not be listed to be refused.
        filled += columns if len(columns) <= _MOST_COLUMNS else [columns[0], columns[-1]]
        down, across = _count(cell, "rows-spanned") - 1, _count(cell, "columns-spanned") - 1
        if down or across:
            layout.merged.append(((rows[0], columns[0]), (rows[0] + down, columns[0] + across)))
        if cell.get(f"{_CALC}value-type") == "error":
            texts[rows, columns] = "".join(cell.itertext())
    layout.extent.add(rows.start, filled, len(rows))


def open_document_layouts(archive: zipfile.ZipFile, file: str) -> dict[str, Layout]:
    layouts, layout, top = {}, Layout(), 0
    texts: dict[Block, str] = {}
    for element in elements(archive.open("content.xml"), f"{_TABLE}table-row", f"{_TABLE}table"):
        if element.tag == f"{_TABLE}table-row":
            rows = range(top, top := top + _count(element, "rows-repeated"))
            _scan_row(element, rows, layout, texts)
            continue
        tab = element.get(f"{_TABLE}name")
        layout.extent.check(tab, file)
        layout.shown = {cell: text for block, text in texts.items() for cell in product(*block)}
        layouts[tab], layout, top, texts = layout, Layout(), 0, {}
    return layouts
