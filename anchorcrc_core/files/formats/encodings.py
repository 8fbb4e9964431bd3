"""Find the encoding of a text file."""

import codecs
import io
import re
from collections.abc import Collection
from itertools import islice

import charset_normalizer

from anchorcrc_core.model.checks import InputError, quoted

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# In order of preference, because a few accented letters fit several of them equally well.
CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"),
    *("mac_roman", "cp850", "cp932", "gb18030", "cp949", "big5"),
)
_HEAD_BYTES = 1_000_000
# UTF-8 into which a few Windows letters have strayed, as when files were joined.
_MIXED = "utf-8 and cp1252"
_STRAYS = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_BINARY = re.compile(rb"[\x01-\x08\x0e-\x19]")


def _legacy_encoding(data: bytes, expected: Collection[str]) -> str:
    """The code page in which the expected names occur, or else the first plausible one."""
    accented = [name.casefold() for name in expected if not name.isascii()]
    for page in CODE_PAGES if accented else ():
        head = data[:_HEAD_BYTES].decode(page, errors="replace").casefold()
        if any(name in head for name in accented):
            return page
    lines = (line for line in io.BytesIO(data) if not line.isascii())
    matches = charset_normalizer.from_bytes(
        b"".join(islice(lines, 200)), cp_isolation=list(CODE_PAGES)
    )
    plausible = {page for match in matches for page in match.could_be_from_charset}
    return next((page for page in CODE_PAGES if page in plausible), CODE_PAGES[0])


def detect_encoding(data: bytes, expected: Collection[str]) -> str:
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
        text = data.decode(errors="ignore")
        accented, strays = (
            len(text) - len(text.encode("ascii", "ignore")),
            len(data) - len(text.encode()),
        )
        return _MIXED if accented > 3 * strays else _legacy_encoding(data, expected)
    return "utf-8"


def as_utf8(data: bytes, name: str, encoding: str) -> bytes:
    try:
        if encoding == _MIXED:
            text = data.decode(errors="surrogateescape").translate(_STRAYS).encode()
        else:
            text = (
                data if encoding == "utf-8" and data.isascii() else data.decode(encoding).encode()
            )
    except LookupError:
        raise InputError(f"{quoted(encoding)} is not an encoding; try utf-8 or cp1252.") from None
    except UnicodeError:
        text = None
    # Fixed-width exports pad their text with NUL, and a binary file has other control codes too.
    if text is None or (b"\0" in text and _BINARY.search(text)):
        raise InputError(
            f"{quoted(name)} cannot be read as text ({encoding}). If it is a table, save it as "
            "CSV UTF-8 or as an Excel workbook."
        )
    return text.removeprefix(codecs.BOM_UTF8).rstrip(b"\x1a").replace(b"\0", b"")
