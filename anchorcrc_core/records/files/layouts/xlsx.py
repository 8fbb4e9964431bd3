"""The sheets of an .xlsx file."""

import zipfile
from collections.abc import Iterator
from functools import cache
from typing import IO

from anchorcrc_core.records.files.layouts.layout import Layout
from anchorcrc_core.records.files.layouts.xml_parts import elements
from anchorcrc_core.records.values import UNCALCULATED


@cache
def _column(letters: str) -> int:
    return sum((ord(c) - 64) * 26**i for i, c in enumerate(reversed(letters.upper()))) - 1


def scan(stream: IO[bytes], layout: Layout) -> None:
    number = -1
    for row in elements(stream, "{*}row"):
        number = int(row.get("r", number + 2)) - 1
        if row.get("hidden") in ("1", "true"):
            layout.hidden.append(range(number, number + 1))
        column, filled = -1, []
        for cell in row.iterchildren("{*}c"):
            place = cell.get("r")
            column = _column(place.rstrip("0123456789")) if place else column + 1
            if not len(cell):
                continue
            filled.append(column)
            kind = cell.get("t")
            if kind == "e":
                layout.shown[number, column] = cell.findtext("{*}v") or UNCALCULATED
            # A formula whose result is empty text is of kind "str".
            elif kind != "str" and str(cell[0].tag).endswith("}f") and not cell.findtext("{*}v"):
                layout.shown[number, column] = UNCALCULATED
        layout.extent.add(number, sorted(filled))


def sheet_links(archive: zipfile.ZipFile, book: str) -> Iterator[tuple[str, str]]:
    for sheet in elements(archive.open(book), "{*}sheet"):
        yield sheet.get("name"), next((v for k, v in sheet.items() if k.endswith("}id")), "")
