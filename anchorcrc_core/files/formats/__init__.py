"""Open any supported source as a sheet. The content decides the kind, not the file's name."""

import os
import re
from collections.abc import Collection
from pathlib import Path

import numpy as np
import pandas as pd

from anchorcrc_core.files.formats import archives
from anchorcrc_core.files.formats.data_files import read_parquet, read_statistical
from anchorcrc_core.files.formats.headers import column_names, no_records
from anchorcrc_core.files.formats.text_files import read_text
from anchorcrc_core.files.sheets.limits import check_rows, check_size
from anchorcrc_core.files.sheets.sheet import FrameBody, Sheet
from anchorcrc_core.model.checks import InputError, quoted, why_unusable

Source = pd.DataFrame | str | os.PathLike[str]

FORMATS = "CSV, Excel, OpenDocument, SAS, SPSS, Stata, Parquet or NAACCR XML"

HIDDEN_ROWS = ("count", "skip")

WORKBOOKS = (archives.ZIP, b"\xd0\xcf\x11\xe0")
_STATISTICAL = {
    "Stata": rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01",
    "SAS": rb"\0{12}\xc2\xea\x81\x60",
    "SAS transport": rb"HEADER RECORD\*{7}LIB",
    "SPSS": rb"\$FL[23]",
}
_XML_HEAD = 4000
_OTHER_KINDS = {
    b"%PDF": "a PDF",
    b"\x89PNG": "an image",
    b"\xff\xd8\xff": "an image",
    b"GIF8": "an image",
    b"{\\rtf": "a formatted document",
}


def read_file(path: object) -> tuple[bytes, str]:
    """A file's content and name."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"The records are a {type(path).__name__}; give a DataFrame or a path.")
    file = Path(path)
    try:
        check_size(file.stat().st_size, file.name)
        return file.read_bytes(), file.name
    except OSError as error:
        raise InputError(f"Cannot read {quoted(file)}: {why_unusable(error)}") from None


def open_source(
    source: Source,
    expected: Collection[str] = (),
    tab: str | None = None,
    encoding: str | None = None,
    hidden_rows: str | None = None,
) -> Sheet:
    if isinstance(source, pd.DataFrame):
        return _from_frame(source)
    return open_bytes(*read_file(source), expected, tab, encoding, hidden_rows)


def open_bytes(
    data: bytes,
    name: str,
    expected: Collection[str] = (),
    tab: str | None = None,
    encoding: str | None = None,
    hidden_rows: str | None = None,
) -> Sheet:
    """``expected`` column names, where known, help to find the encoding, sheet and header."""
    check_size(len(data), name)
    if archives.is_archive(data):
        data = archives.unpack(data, name)
    for mark, kind in _OTHER_KINDS.items():
        if data.startswith(mark):
            raise InputError(f"{quoted(name)} is {kind}. Use a {FORMATS} file.")
    if data.startswith(WORKBOOKS):
        from anchorcrc_core.files.formats.workbooks import read_workbook

        return read_workbook(data, name, expected, tab, hidden_rows)
    if data.startswith(b"PAR1\x15"):
        return read_parquet(data, name)
    if re.search(rb"<(\w+:)?NaaccrData[\s>]", data[:_XML_HEAD].replace(b"\0", b"")):
        from anchorcrc_core.files.formats.naaccr import read_naaccr

        return read_naaccr(data, name)
    for kind, opening in _STATISTICAL.items():
        if re.match(opening, data):
            return read_statistical(data, name, kind, encoding)
    return read_text(data, name, expected, encoding)


def _from_frame(frame: pd.DataFrame) -> Sheet:
    name = "the table"
    check_rows(len(frame), name)
    if frame.index.name is not None and frame.index.name not in frame.columns:
        frame = frame.reset_index()
    if frame.empty:
        raise no_records(name)
    body = FrameBody(frame, np.arange(1, len(frame) + 1))
    return Sheet(name, column_names(list(frame.columns)), body, "a DataFrame, rows counted from 1")
