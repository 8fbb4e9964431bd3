"""The sheets of an OpenDocument file."""

import re
import zipfile
from collections.abc import Collection, Iterator
from itertools import product
from typing import Any

from anchorcrc_core.files.formats.layouts.layout import Layout
from anchorcrc_core.files.formats.layouts.xml_parts import elements
from anchorcrc_core.files.sheets.footnotes import Run, marked_text
from anchorcrc_core.files.sheets.values import UNCALCULATED

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_MOST_COLUMNS = 16_384  # As in the programs that write these files.

Block = tuple[range, range]  # The rows and columns that one repeated cell fills.


def _count(element: Any, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def _is_raised(style: Any) -> bool:
    """The position is a word, or a percentage above the line."""
    positions = (each.get(f"{_STYLE}text-position", "") for each in style.iterchildren("{*}*"))
    return any(re.match("super|[1-9]", position) for position in positions)


def _runs(text: Any, raised_styles: Collection[str], is_raised: bool = False) -> Iterator[Run]:
    is_raised = is_raised or text.get(f"{_TEXT}style-name") in raised_styles
    yield text.text or "", is_raised
    for part in text:
        yield from _runs(part, raised_styles, is_raised)
        yield part.tail or "", is_raised


def _marked(cell: Any, raised_styles: Collection[str]) -> str | None:
    if not raised_styles or next(cell.iter(f"{_TEXT}span"), None) is None:
        return None
    lines = cell.iterchildren(f"{_TEXT}p")
    return marked_text(run for line in lines for run in _runs(line, raised_styles))


def _scan_row(
    row: Any, rows: range, layout: Layout, texts: dict[Block, str], raised_styles: Collection[str]
) -> None:
    if row.get(f"{_TABLE}visibility", "visible") != "visible":
        layout.hidden.append(rows)
    left = 0
    filled: list[int] = []
    for cell in row.iterchildren(f"{_TABLE}*"):
        columns = range(left, left := left + _count(cell, "columns-repeated"))
        if not len(cell) and not any(key.endswith("value-type") for key in cell.attrib):
            if not cell.get(f"{_TABLE}formula"):
                continue
            texts[rows, columns] = UNCALCULATED
        # A sheet cannot be wider, so more repeats than this need not be listed to be refused.
        filled += columns if len(columns) <= _MOST_COLUMNS else [columns[0], columns[-1]]
        down, across = _count(cell, "rows-spanned") - 1, _count(cell, "columns-spanned") - 1
        if down or across:
            layout.merged.append(((rows[0], columns[0]), (rows[0] + down, columns[0] + across)))
        if cell.get(f"{_CALC}value-type") == "error":
            texts[rows, columns] = "".join(cell.itertext())
        elif text := _marked(cell, raised_styles):
            texts[rows, columns] = text
    layout.extent.add(rows.start, filled, len(rows))


def open_document_layouts(archive: zipfile.ZipFile, file: str) -> dict[str, Layout]:
    layouts, layout, top = {}, Layout(has_merges_noted=True), 0
    texts: dict[Block, str] = {}
    raised_styles = set()
    tags = style, row, _ = f"{_STYLE}style", f"{_TABLE}table-row", f"{_TABLE}table"
    for element in elements(archive.open("content.xml"), *tags):
        if element.tag == style:
            if _is_raised(element):
                raised_styles.add(element.get(f"{_STYLE}name", ""))
        elif element.tag == row:
            rows = range(top, top := top + _count(element, "rows-repeated"))
            _scan_row(element, rows, layout, texts, raised_styles)
        else:
            tab = element.get(f"{_TABLE}name")
            layout.extent.check(tab, file)
            layout.shown = {cell: text for block, text in texts.items() for cell in product(*block)}
            layouts[tab], layout, top, texts = layout, Layout(has_merges_noted=True), 0, {}
    return layouts
