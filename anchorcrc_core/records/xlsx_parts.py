"""What the workbook reader does not tell: an .xlsx file's size, and its cells without a value."""

import io
import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from anchorcrc_core.checks import InputError, quoted
from anchorcrc_core.records.limits import MAX_SHEET_CELLS, MAX_UNPACKED_BYTES
from anchorcrc_core.records.values import UNCALCULATED

_CHUNK_BYTES = 1 << 22
_FILLED_CELL = re.compile(rb'c r="([A-Z]+)(\d+)"[^>/]*>')
_FORMULA = rb"<f[^>]*?(?:/>|>[^<]*</f>)"
_ERROR_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]* t="e"[^>]*>(?:%b)?<v>([^<]*)' % _FORMULA)
# A formula whose result is empty text has t="str"; one that was never calculated has not.
_UNCALCULATED_CELL = re.compile(
    rb'<c r="([A-Z]+)(\d+)"(?![^>]* t="str")[^>]*>%b(?:<v ?/>|<v></v>)?</c>' % _FORMULA
)


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**i for i, letter in enumerate(reversed(letters)))


def _chunks(archive: zipfile.ZipFile, part: str) -> Iterator[bytes]:
    """A part in pieces that end between cells."""
    rest = b""
    with archive.open(part) as stream:
        while chunk := stream.read(_CHUNK_BYTES):
            whole, end, rest = (rest[-_CHUNK_BYTES:] + chunk).rpartition(b"c>")
            yield whole + end


def check_unpacked_size(data: bytes, name: str) -> None:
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
    for chunk in _chunks(archive, part):
        if cells := _FILLED_CELL.findall(chunk):
            rows = max(rows, int(cells[-1][1]))
            columns = max(columns, *map(_column_number, {cell[0] for cell in cells}))
    if rows * columns > MAX_SHEET_CELLS:
        raise InputError(
            f"A sheet in {quoted(name)} spans {rows:,} rows by {columns:,} columns, and the limit "
            f"is {MAX_SHEET_CELLS:,} cells. Delete stray cells and spare columns, or save as CSV."
        )


def _part_of(archive: zipfile.ZipFile, tab: str) -> str:
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    attributes = {each.get("name"): each.attrib for each in sheets}[tab]
    link = next(value for key, value in attributes.items() if key.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = {each.get("Id"): each.attrib["Target"] for each in links}[link]
    return target[1:] if target.startswith("/") else f"xl/{target}"


def failed_cells(data: bytes, tab: str) -> Iterator[tuple[int, int, str]]:
    """The row, column and text of errors such as #REF!, which the reader gives as blanks."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for chunk in _chunks(archive, _part_of(archive, tab)):
            for letters, row, error in _ERROR_CELL.findall(chunk) if b't="e"' in chunk else ():
                yield int(row), _column_number(letters), error.decode(errors="replace")
            for letters, row in _UNCALCULATED_CELL.findall(chunk) if b"<f" in chunk else ():
                yield int(row), _column_number(letters), UNCALCULATED
