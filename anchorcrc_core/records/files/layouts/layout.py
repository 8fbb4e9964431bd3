"""What is noted of a sheet, in any format."""

from dataclasses import dataclass, field

from anchorcrc_core.records.limits import check_extent

Cell = tuple[int, int]

# The error codes of the binary formats.
ERROR_TEXT = {7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


@dataclass
class Layout:
    file: str
    height: int = 0
    width: int = 0
    hidden: list[range] = field(default_factory=list)
    merged: list[tuple[Cell, Cell]] = field(default_factory=list)
    failed: dict[Cell, str] = field(default_factory=dict)  # The reader gives these as blanks.

    def reach(self, row: int, column: int) -> None:
        self.height, self.width = max(self.height, row + 1), max(self.width, column + 1)
        check_extent(self.height, self.width, self.file)
