"""The sheets of an OpenDocument file."""

import zipfile
from typing import Any

from anchorcrc_core.records.files.layouts.layout import Layout
from anchorcrc_core.records.files.layouts.xml_parts import elements

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"


def open_document_layouts(archive: zipfile.ZipFile, file: str) -> dict[str, Layout]:
    layouts, layout, top = {}, Layout(file), 0

    def count(element: Any, what: str) -> int:
        return int(element.get(f"{_TABLE}number-{what}", 1))

    for row in elements(archive.open("content.xml"), f"{_TABLE}table-row", f"{_TABLE}table"):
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
