"""Excel files that are built in memory, and in which text stays text."""

from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from typing import Any

MIME_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


@contextmanager
def new_workbook() -> Iterator[tuple[Any, BytesIO]]:
    # Imported on use, so that a command that writes no workbook starts sooner.
    from xlsxwriter import Workbook
    from xlsxwriter.worksheet import Worksheet

    class TextSafeSheet(Worksheet):  # type: ignore[misc]
        def __init__(self) -> None:
            super().__init__()
            # The library's own options for this still let "{=1+1}" through as an array formula.
            self.add_write_handler(str, Worksheet.write_string)

    output = BytesIO()
    with Workbook(output, {"in_memory": True}) as book:
        book.worksheet_class = TextSafeSheet
        yield book, output
