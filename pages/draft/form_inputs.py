"""What the 2 × 3 form holds, as it was typed."""

from anchorcrc_core import CellCounts, InputError
from anchorcrc_core.files.counts.counts_columns import PARTS
from anchorcrc_core.files.counts.counts_rows import Row
from anchorcrc_core.model.checks import typed_count
from anchorcrc_core.model.counts import CELL_MEANINGS, PARTS_OF_CELLS, PartOfCells, cell_name
from anchorcrc_core.model.strata import TierTable
from anchorcrc_core.model.study_counts import StudyCounts
from pages.common.session import Fields, IncompleteError, remembered

TOTALS = {"population": "The registry size", "signals": "The number of signals"}
_TEXTS = (*CELL_MEANINGS, *TOTALS, *PARTS)


class FormInputs(Fields):
    defaults = dict.fromkeys(_TEXTS, "")
    by_totals: bool = False

    @property
    def row(self) -> Row:
        return {key: self[key] for key in _TEXTS}

    @property
    def typed(self) -> Row:
        return {key: text for key, text in self.row.items() if text}

    def fill(self, row: Row) -> None:
        self.update(**{key: row.get(key, "") for key in _TEXTS})

    def cells(self, by_totals: bool) -> CellCounts:
        names = {cell: cell_name(cell) for cell in list(CELL_MEANINGS)[: 4 if by_totals else 6]}
        names |= TOTALS if by_totals else {}
        typed = {key: text for key in names if (text := self[key].strip())}
        values = {key: typed_count(text, names[key]) for key, text in typed.items()}
        if not values:
            raise IncompleteError(
                "Type your counts into the form, load records, or load the example."
            )
        if empty := [
            name[0].lower() + name[1:] for key, name in names.items() if key not in values
        ]:
            raise IncompleteError(f"Still empty: {'; '.join(empty)}. Type 0 where there are none.")
        return CellCounts.from_totals(**values) if by_totals else CellCounts(**values)

    def counts(self) -> StudyCounts:
        """Remembered, since a page asks a dozen times whose counts it is showing."""
        return remembered("form", self.values(), self._read)

    def _part(self, part: PartOfCells, cells: CellCounts) -> list[int]:
        texts = (self[key].strip() or "0" for key in part.columns)
        try:
            return part.checked(list(map(typed_count, texts, part.names)), cells)
        except InputError as error:
            raise InputError(f"{error} {part.words.capitalize()} are under Settings.") from None

    def _read(self) -> StudyCounts:
        cells = self.cells(self.by_totals)
        parts = (self._part(part, cells) for part in PARTS_OF_CELLS)
        return StudyCounts.one(TierTable.from_cells(cells, *parts))
