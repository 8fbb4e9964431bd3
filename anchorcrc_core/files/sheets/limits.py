"""The largest input that is read."""

from anchorcrc_core.model.checks import InputError, quoted

MAX_BYTES = 200 * 1024**2
MAX_ROWS = 5_000_000
MAX_COLUMNS = 50_000
MAX_UNPACKED_BYTES = 1024**3
MAX_SHEET_CELLS = 50_000_000
MAX_STREAMS = 20
MAX_FILES = 500


def check_size(size: int, name: str) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"{quoted(name)} is {size / 1024**2:,.1f} MB, and the limit is {MAX_BYTES // 1024**2} "
            "MB. Keep only the ID, signal and review columns, or only signalled and reviewed rows."
        )


def check_rows(rows: int, name: str) -> None:
    if rows > MAX_ROWS:
        raise InputError(
            f"{quoted(name)} has more than {MAX_ROWS:,} rows, which is the limit. List only the "
            "signalled and the reviewed, and give the registry size."
        )


def check_columns(columns: int, name: str) -> None:
    if columns > MAX_COLUMNS:
        raise InputError(
            f"{quoted(name)} has more than {MAX_COLUMNS:,} columns, which is the limit. Keep only "
            "the columns that are needed, and check that each row is on a line of its own."
        )


def check_unpacked(size: int, name: str) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{quoted(name)} unpacks to {size / 1024**2:,.0f} MB or more, and the limit is "
            f"{MAX_UNPACKED_BYTES // 1024**2:,} MB. Keep only the columns that are needed."
        )


def check_files(files: int, name: str) -> None:
    if files > MAX_FILES:
        raise InputError(
            f"{quoted(name)} holds more than {MAX_FILES} files, which is the limit. Give the "
            "study a folder of its own."
        )
