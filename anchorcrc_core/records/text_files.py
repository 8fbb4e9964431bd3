"""CSV and TSV: find the encoding, the separator and the header, then let pandas parse."""

import codecs
import csv
import io
import re
import string
from collections.abc import Collection
from itertools import groupby, islice

import charset_normalizer
import pandas as pd

from anchorcrc_core.checks import InputError, quoted
from anchorcrc_core.notice import Notice
from anchorcrc_core.records.limits import MAX_ROWS, check_rows
from anchorcrc_core.records.sheet import (
    HEADER_SEARCH_ROWS,
    HEADERLESS_ID_COLUMN,
    Sheet,
    header_position,
    with_header,
)

_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# In order of preference, because a few accented letters fit several of them equally well.
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"),
    *("mac_roman", "cp850", "cp932", "gb18030", "cp949", "big5"),
)
_HEAD_BYTES = 1_000_000


def _legacy_encoding(data: bytes, expected: Collection[str]) -> str:
    """The code page in which the expected names occur, or else the first plausible one."""
    accented = [name.casefold() for name in expected if not name.isascii()]
    for page in _CODE_PAGES if accented else ():
        head = data[:_HEAD_BYTES].decode(page, errors="replace").casefold()
        if any(name in head for name in accented):
            return page
    lines = (line for line in io.BytesIO(data) if not line.isascii())
    matches = charset_normalizer.from_bytes(
        b"".join(islice(lines, 200)), cp_isolation=list(_CODE_PAGES)
    )
    plausible = {page for match in matches for page in match.could_be_from_charset}
    return next((page for page in _CODE_PAGES if page in plausible), _CODE_PAGES[0])


def _encoding(data: bytes, expected: Collection[str]) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > len(head) / 4:
            return encoding
    try:
        if not data.isascii():
            data.decode()
    except UnicodeDecodeError:
        return _legacy_encoding(data, expected)
    return "utf-8"


def _as_utf8(data: bytes, name: str, encoding: str) -> bytes:
    try:
        text = data if encoding == "utf-8" and data.isascii() else data.decode(encoding).encode()
    except LookupError:
        raise InputError(f"{quoted(encoding)} is not an encoding; try utf-8 or cp1252.") from None
    except UnicodeError:
        text = None
    if text is None or b"\0" in text:
        raise InputError(
            f"{quoted(name)} cannot be read as text ({encoding}). If it is a table, save it as "
            "CSV UTF-8 or as an Excel workbook."
        )
    return text.removeprefix(codecs.BOM_UTF8).rstrip(b"\x1a")


def _first_rows(head: str, separator: str) -> tuple[list[list[str]], list[int]]:
    """The first rows, and the line on which each ends."""
    reader = csv.reader(io.StringIO(head, newline=""), delimiter=separator, skipinitialspace=True)
    rows, ends = [], []
    for row in islice(reader, 2 * HEADER_SEARCH_ROWS):
        rows.append(row)
        ends.append(reader.line_num)
    return rows, ends


def _separator(head: str) -> str:
    """The one that cuts the longest run of rows into the same number of cells.

    Decimal commas lose to the true separator, because the header has none.
    """

    def longest_run(separator: str) -> int:
        widths = [len(row) for row in _first_rows(head, separator)[0] if "".join(row).strip()]
        later = widths[len(widths) // 2 :]
        if not any(width > 1 for width in later):
            return 0
        return max(len(list(run)) for width, run in groupby(widths) if width > 1)

    best = max(_SEPARATORS, key=longest_run)
    return best if longest_run(best) else "\t"


def read_text(data: bytes, name: str, expected: Collection[str], encoding: str | None) -> Sheet:
    encoding = encoding or _encoding(data, expected)
    data = _as_utf8(data, name, encoding)
    first_row = 1
    if declared := re.match(rb'"?sep=([ -~\t])"?[^\r\n\w]*(\r\n|\r|\n)', data, re.IGNORECASE):
        data, first_row = data[declared.end() :], 2
    head = data[:_HEAD_BYTES].decode(errors="ignore")
    try:
        separator = declared[1].decode() if declared else _separator(head)
        rows, ends = _first_rows(head, separator)
    except (csv.Error, ValueError):
        raise InputError(
            f"{quoted(name)} is not a table, or a quote in it is never closed."
        ) from None
    if not head.strip(string.whitespace + "".join(_SEPARATORS) + '"'):
        raise InputError(f"{quoted(name)} is empty.")

    if not any(cell.strip() for row in rows for cell in row):
        raise InputError(f"{quoted(name)} has no header in its first {len(rows)} rows.")

    position = header_position(rows, expected)
    header = [HEADERLESS_ID_COLUMN] if position is None else rows[position]
    if position is not None:
        lines = re.finditer(rb"\r\n|\r|\n|\Z", data)
        data = data[next(islice(lines, ends[position] - 1, None)).end() :]
        first_row += position + 1
    if data.count(b"\n") > MAX_ROWS and b'"' not in data:
        check_rows(data.strip().count(b"\n") + 1, name)
    body = _parse(data, name, separator, len(header), first_row)
    where = (
        "no header, so every row is an ID" if position is None else f"header in row {first_row - 1}"
    )
    cut = f"{_SEPARATORS.get(separator, quoted(separator))}, " if len(header) > 1 else ""
    how_read = f"text in {encoding}, {cut}{where}"
    frame = with_header(body, header, name)
    notices = []
    if b'"' in data and _line_count(data) > len(body):
        notices = _swallowed_rows(body, name, separator)
    guessed = encoding in _CODE_PAGES
    return Sheet(name, frame, how_read, encoding_is_a_guess=guessed, notices=notices)


def _line_count(data: bytes) -> int:
    return max(data.count(b"\n"), data.count(b"\r")) + (not data.endswith((b"\n", b"\r")))


def _swallowed_rows(body: pd.DataFrame, name: str, separator: str) -> list[Notice]:
    """Two stray quotes make one cell of all the rows between them, separators and all."""
    for _, column in body.items():
        for row, cell in column[column.str.contains(r"[\r\n]", na=False)].items():
            breaks = len(re.findall(r"[\r\n]+", cell))
            if cell.count(separator) >= breaks * (body.shape[1] - 1):
                message = (
                    f"A quoted cell in row {row:,} of {quoted(name)} runs over {breaks + 1:,} lines "
                    "that look like rows, and they were not counted. If they are people, this "
                    'result is wrong: remove the stray quote (") in that row.'
                )
                return [Notice("rows_inside_quotes", message)]
    return []


def _parse(data: bytes, name: str, separator: str, width: int, first_row: int) -> pd.DataFrame:
    # One spare column takes a trailing separator. The blank first row fixes the width, so that
    # pandas reports a longer row rather than taking its first cells for an index.
    spacer = (separator * width + "\n").encode()
    try:
        body = pd.read_csv(
            io.BytesIO(spacer + data),
            sep=separator,
            header=None,
            dtype="str",
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
            nrows=MAX_ROWS + 2,
        )
    except pd.errors.ParserError as error:
        if line := re.search(r"in line (\d+)", str(error)):
            raise _too_many_cells(name, int(line[1]) + first_row - 2) from None
        raise InputError(f"{quoted(name)} has a quote that is never closed.") from None
    body = body.set_axis(body.index + (first_row - 1)).iloc[1:]
    check_rows(len(body), name)
    if (spilled := body.iloc[:, width].str.strip() != "").any():
        raise _too_many_cells(name, first_row + int(spilled.argmax()))
    return body.iloc[:, :width]


def _too_many_cells(name: str, row: int) -> InputError:
    return InputError(
        f"Row {row:,} of {quoted(name)} has more cells than the header. A value there may contain "
        "the separator; put it in quotes, or save the file as an Excel workbook."
    )
