"""What is noted of a sheet, in any format."""

from dataclasses import dataclass, field

from anchorcrc_core.files.formats.layouts.extent import Extent, Place

# The error codes of the binary formats.
ERROR_TEXT = {7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


@dataclass
class Layout:
    extent: Extent = field(default_factory=Extent)
    hidden: list[range] = field(default_factory=list)
    merged: list[tuple[Place, Place]] = field(default_factory=list)
    has_merges_noted: bool = False  # Otherwise the reader gives them.
    shown: dict[Place, str] = field(default_factory=dict)  # In place of what the reader gives.
