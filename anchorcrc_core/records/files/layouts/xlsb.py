"""The sheets of an .xlsb file."""

import struct
import zipfile
from collections.abc import Iterator
from typing import IO

from anchorcrc_core.records.files.layouts.layout import ERROR_TEXT, Layout

# Record types, from Microsoft's [MS-XLSB].
_ROW, _ERRORS, _VALUES, _SHEET, _MERGE = 0, (3, 11), range(2, 12), 156, 176


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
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


def scan(stream: IO[bytes], layout: Layout) -> None:
    row = 0
    filled: list[int] = []
    for kind, record in _records(stream.read()):
        if kind == _ROW:
            layout.extent.add(row, sorted(filled))
            row, filled = int.from_bytes(record[:4], "little"), []
            if record[11] & 16:
                layout.hidden.append(range(row, row + 1))
        elif kind in _VALUES:
            filled.append(column := int.from_bytes(record[:4], "little"))
            if kind in _ERRORS:
                layout.shown[row, column] = ERROR_TEXT.get(record[8], "#NULL!")
        elif kind == _MERGE:
            top, bottom, left, right = struct.unpack_from("<4I", record)
            layout.merged.append(((top, left), (bottom, right)))
    layout.extent.add(row, sorted(filled))


def sheet_links(archive: zipfile.ZipFile, book: str) -> Iterator[tuple[str, str]]:
    for kind, record in _records(archive.read(book)):
        if kind == _SHEET:
            end = 12 + 2 * int.from_bytes(record[8:12], "little")
            yield record[end + 4 :].decode("utf-16-le"), record[12:end].decode("utf-16-le")
