"""The sheets of an .xlsb file."""

import struct
import zipfile
from collections.abc import Container, Iterator, Mapping

from anchorcrc_core.files.formats.layouts.layout import ERROR_TEXT, Layout
from anchorcrc_core.files.sheets.footnotes import marked_by_font

# Record types, from Microsoft's [MS-XLSB].
_ROW, _ERRORS, _VALUES, _SHEET, _MERGE = 0, (3, 11), range(2, 12), 156, 176
_SHARED_CELL, _SHARED_STRING, _FONT = 7, 19, 43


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


def _marked(string: bytes, raised_fonts: Container[int]) -> str | None:
    if not string[0] & 1:  # It has no runs.
        return None
    end = 5 + 2 * int.from_bytes(string[1:5], "little")
    runs = int.from_bytes(string[end : end + 4], "little")
    starts = list(struct.iter_unpack("<HH", string[end + 4 : end + 4 + 4 * runs]))
    return marked_by_font(string[5:end].decode("utf-16-le", "replace"), starts, raised_fonts)


class Reader:
    def __init__(self, archive: zipfile.ZipFile, book: str, parts: Mapping[str, str]) -> None:
        """``parts`` names the workbook's other parts, by their kind."""

        def records(part: str | None, wanted: int) -> Iterator[bytes]:
            data = archive.read(part) if part else b""
            return (record for kind, record in _records(data) if kind == wanted)

        self._archive = archive
        self.sheet_links = {}
        for record in records(book, _SHEET):
            end = 12 + 2 * int.from_bytes(record[8:12], "little")
            tab = record[end + 4 :].decode("utf-16-le")
            self.sheet_links[tab] = record[12:end].decode("utf-16-le")
        fonts = records(parts.get("styles"), _FONT)
        raised = {number for number, font in enumerate(fonts) if font[6] == 1}
        strings = records(parts.get("sharedStrings") if raised else None, _SHARED_STRING)
        texts = (_marked(string, raised) for string in strings)
        self._marked = {struct.pack("<I", i): text for i, text in enumerate(texts) if text}

    def layout(self, part: str) -> Layout:
        layout, row = Layout(has_merges_noted=True), 0
        filled: list[int] = []
        for kind, record in _records(self._archive.read(part)):
            if kind == _ROW:
                layout.extent.add(row, sorted(filled))
                row, filled = int.from_bytes(record[:4], "little"), []
                if record[11] & 16:
                    layout.hidden.append(range(row, row + 1))
            elif kind in _VALUES:
                filled.append(column := int.from_bytes(record[:4], "little"))
                if kind in _ERRORS:
                    layout.shown[row, column] = ERROR_TEXT.get(record[8], "#NULL!")
                elif kind == _SHARED_CELL and (text := self._marked.get(record[8:12])):
                    layout.shown[row, column] = text
            elif kind == _MERGE:
                top, bottom, left, right = struct.unpack_from("<4I", record)
                layout.merged.append(((top, left), (bottom, right)))
        layout.extent.add(row, sorted(filled))
        return layout
