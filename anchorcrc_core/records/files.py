"""Open any supported source as a sheet. The content decides the kind, not the file's name."""

import io
import os
from collections.abc import Collection
from pathlib import Path

import pandas as pd

from anchorcrc_core.checks import InputError, quoted
from anchorcrc_core.records.limits import MAX_ROWS, check_rows, check_size
from anchorcrc_core.records.sheet import Sheet, with_header
from anchorcrc_core.records.text_files import read_text
from anchorcrc_core.records.workbooks import read_workbook

Source = pd.DataFrame | str | os.PathLike[str]

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_OTHER_KINDS = {
    b"%PDF": "a PDF",
    b"\x89PNG": "an image",
    b"\xff\xd8\xff": "an image",
    b"GIF8": "an image",
    b"\x1f\x8b": "a compressed archive",
    b"{\\rtf": "a formatted document",
    b"<!DOCTYPE": "a web page",
    b"<html": "a web page",
    b"<?xml": "XML",
    b"$FL2": "an SPSS file",
}
_SAS_MAGIC = b"\0" * 12 + b"\xc2\xea\x81\x60"


def open_source(
    source: Source,
    expected: Collection[str] = (),
    tab: str | None = None,
    encoding: str | None = None,
) -> Sheet:
    if isinstance(source, pd.DataFrame):
        return _from_frame(source, "the table", "a DataFrame, rows counted from 1")
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"The records are a {type(source).__name__}; give a DataFrame or a path.")
    path = Path(source)
    try:
        check_size(path.stat().st_size, path.name)
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {quoted(path, 200)}: {error.strerror}.") from None
    return open_bytes(data, path.name, expected, tab, encoding)


def open_bytes(
    data: bytes,
    name: str,
    expected: Collection[str] = (),
    tab: str | None = None,
    encoding: str | None = None,
) -> Sheet:
    """``expected`` column names, where known, help to find the encoding, sheet and header."""
    check_size(len(data), name)
    for mark, kind in _OTHER_KINDS.items():
        if data.startswith(mark):
            raise InputError(f"{quoted(name)} is {kind}. Use a CSV, TSV, Excel, Stata or SAS file.")
    if data.startswith(_WORKBOOKS):
        return read_workbook(data, name, expected, tab)
    old_stata = len(data) > 3 and 104 <= data[0] <= 115 and data[1] in (1, 2) and data[2] == 1
    if data.startswith(b"<stata_dta>") or old_stata:
        return _read_statistical(data, name, "Stata", "read_dta", encoding)
    if data.startswith(_SAS_MAGIC):
        return _read_statistical(data, name, "SAS", "read_sas7bdat", encoding)
    if data.startswith(b"HEADER RECORD*******LIB"):
        return _read_statistical(data, name, "SAS transport", "read_xport", encoding)
    return read_text(data, name, expected, encoding)


def _read_statistical(
    data: bytes, name: str, kind: str, reader: str, encoding: str | None
) -> Sheet:
    import pyreadstat  # Slow to import, and seldom needed.

    # A value label says what a code means, so it is read in the code's place.
    labels = {"apply_value_formats": True, "formats_as_category": False} if kind == "Stata" else {}
    try:
        frame, _ = getattr(pyreadstat, reader)(
            io.BytesIO(data), row_limit=MAX_ROWS + 1, encoding=encoding, **labels
        )
    except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, UnicodeError):
        raise InputError(
            f"{quoted(name)} cannot be read as a {kind} file. It may be damaged; export it as CSV."
        ) from None
    return _from_frame(frame, name, f"a {kind} file, rows counted from 1")


def _from_frame(frame: pd.DataFrame, name: str, how_read: str) -> Sheet:
    check_rows(len(frame), name)
    if frame.index.name is not None and frame.index.name not in frame.columns:
        frame = frame.reset_index()
    body = frame.set_axis(range(1, len(frame) + 1))
    return Sheet(name, with_header(body, list(frame.columns), name), how_read)
