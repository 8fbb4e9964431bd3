"""Write a file without harming an input, or the file that was there before."""

import os
import re
import secrets
import shutil
from collections.abc import Iterable
from contextlib import suppress
from itertools import combinations, product
from pathlib import Path, PureWindowsPath

from anchorcrc_core.model.checks import InputError, quoted, why_unusable

_IS_WINDOWS = os.name == "nt"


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
            _replace(Path(os.path.realpath(path)), data)
    except OSError as error:
        raise InputError(f"Cannot write {quoted(path, 200)}: {why_unusable(error)}") from None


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
                f"Writing {quoted(output, 200)} would overwrite the input {quoted(source, 200)}. "
                "Choose another name."
            )
    for first, second in combinations(written, 2):
        if _same_file(first, second):
            raise InputError(
                f"Writing {quoted(second, 200)} would overwrite the other output, "
                f"{quoted(first, 200)}. Give each its own name."
            )


def _check_windows_name(path: Path) -> None:
    """After a colon, Windows would write a hidden stream of another file, and report no error."""
    windows = PureWindowsPath(path)
    if sign := re.search(r'[:*?"<>|]', str(windows).removeprefix(windows.drive)):
        raise InputError(
            f"Cannot write {quoted(path, 200)}: on Windows, a name cannot contain {quoted(sign[0])}."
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
