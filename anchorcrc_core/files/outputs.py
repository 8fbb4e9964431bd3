"""Write a file without harming an input, the work of a review, or the file that was there before."""

import os
import re
import secrets
import shutil
from collections.abc import Iterable
from contextlib import suppress
from itertools import combinations, product
from pathlib import Path, PureWindowsPath

from anchorcrc_core.files.formats import open_bytes, read_file
from anchorcrc_core.files.sheets.sheet import is_a_file_of_people
from anchorcrc_core.files.sheets.values import normalised
from anchorcrc_core.model.checks import InputError, quoted, why_unusable
from anchorcrc_core.model.draw_record import is_draw_record, read_draw

_IS_WINDOWS = os.name == "nt"
_WORKSHEET_COLUMNS = {"id", "result"}
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")  # A part of any Office file with a password.


def write_file(path: Path, data: bytes) -> None:
    """Write all of ``data``, or raise InputError and leave what was at ``path`` as it was.

    A symbolic link is followed and stays a link. A device or a pipe is written to directly.
    """
    if _IS_WINDOWS:
        _check_windows_name(path)
    try:
        if (descriptor := _own_stream(path)) is not None:
            with open(descriptor, "wb", closefd=False) as stream:
                stream.write(data)
        elif path.exists() and not path.is_file():
            path.write_bytes(data)
        else:
            refuse_losing_work(path, data)
            _replace(Path(os.path.realpath(path)), data)
    except OSError as error:
        is_new = not os.path.lexists(path)  # So no other program can have it open.
        why = f"{error.strerror}. Choose another folder or name." if is_new else why_unusable(error)
        raise InputError(f"Cannot write {quoted(path)}: {why}") from None


def refuse_losing_work(path: Path, data: bytes = b"") -> None:
    """Raise InputError if ``data`` would replace a worksheet, or the record of a draw that it lacks."""
    if os.path.isfile(path) and (work := _work_in(path, data)):
        raise InputError(
            f"Writing {quoted(path)} would overwrite {work}. Choose another name, or move "
            "that file first."
        )


def _work_in(path: Path, replacement: bytes) -> str | None:
    with suppress(InputError):  # What cannot be read as a table is no worksheet.
        content, name = read_file(path)
        if is_draw_record(content):
            return "the record of a draw" if _loses_draw(content, replacement) else None
        if _ENCRYPTED in content:
            return "a file with a password, which may be a worksheet"
        sheet = open_bytes(content, name, _WORKSHEET_COLUMNS)
        if is_a_file_of_people(sheet):
            return None
        if sheet.stamp or set(map(normalised, sheet.columns)) >= _WORKSHEET_COLUMNS:
            return "a worksheet, which may hold results"
    return None


def _loses_draw(earlier: bytes, replacement: bytes) -> bool:
    with suppress(InputError):
        return not read_draw(replacement).follows(read_draw(earlier))
    return b'"id_list_sha256"' in earlier  # A study may have no draw, or one too new to be read.


def refuse_overwriting(inputs: Iterable[Path | None], outputs: Iterable[Path | None]) -> None:
    """Raise InputError if an output is an input or another output, under whatever name.

    None stands for an option that was not given.
    """
    written = [
        path for path in outputs if path and (os.path.isfile(path) or not os.path.exists(path))
    ]
    for output, source in product(written, filter(None, inputs)):
        if _same_file(output, source):
            raise InputError(
                f"Writing {quoted(output)} would overwrite the input {quoted(source)}. "
                "Choose another name."
            )
    for first, second in combinations(written, 2):
        if _same_file(first, second):
            raise InputError(
                f"Writing {quoted(second)} would overwrite the other output, "
                f"{quoted(first)}. Give each its own name."
            )


def _check_windows_name(path: Path) -> None:
    """After a colon, Windows would write a hidden stream of another file, and report no error."""
    windows = PureWindowsPath(path)
    if sign := re.search(r'[:*?"<>|]', str(windows).removeprefix(windows.drive)):
        raise InputError(
            f"Cannot write {quoted(path)}: on Windows, a name cannot contain {quoted(sign[0])}."
        )


def _same_file(one: Path, other: Path) -> bool:
    if os.path.exists(one) and os.path.exists(other):
        return one.samefile(other)
    places = os.path.realpath(one), os.path.realpath(other)
    if any(map(os.path.exists, places)):
        return places[0] == places[1]
    # Windows, macOS and most shared drives ignore capitals, and there is no file yet to ask.
    return places[0].lower() == places[1].lower()


def _own_stream(path: Path) -> int | None:
    """/dev/stdout may lead to a file that the shell has open, which must not be replaced."""
    if path.parent == Path("/dev/fd") and path.name.isdecimal():
        return int(path.name)
    return {Path("/dev/stdout"): 1, Path("/dev/stderr"): 2}.get(path)


def _replace(target: Path, data: bytes) -> None:
    if earlier := os.path.lexists(target):
        target.open("ab").close()  # Renaming alone would override a read-only file.
    draft = target.with_name(f".anchorcrc-{secrets.token_hex(8)}.tmp")
    try:
        with draft.open("xb") as file:
            if earlier:
                _copy_access(target, draft)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _copy_access(earlier: Path, draft: Path) -> None:
    """Some shared drives have no groups or modes, and refuse to set them."""
    with suppress(OSError, AttributeError):  # Windows has no chown.
        os.chown(draft, -1, earlier.stat().st_gid)
    with suppress(OSError):
        shutil.copymode(earlier, draft)
