"""Excel files that are built in memory, and in which text stays text."""

from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from typing import Any

import xlsxwriter
from xlsxwriter.worksheet import Worksheet

MIME_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


class _TextSafeSheet(Worksheet):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__()
        # The library's own options for this still let "{=1+1}" through as an array formula.
        self.add_write_handler(str, Worksheet.write_string)


@contextmanager
def new_workbook() -> Iterator[tuple[Any, BytesIO]]:
    output = BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        book.worksheet_class = _TextSafeSheet
        yield book, output
