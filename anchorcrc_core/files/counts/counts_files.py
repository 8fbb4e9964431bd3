"""Read a file of counts, which has a row for each table or tier, and tell it from a file of people."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from anchorcrc_core.files.counts import counts_columns as columns
from anchorcrc_core.files.counts import counts_layouts
from anchorcrc_core.files.counts.counts_labels import as_headed
from anchorcrc_core.files.counts.counts_rows import (
    MAX_ROWS,
    BadCellsError,
    Row,
    checked_against_totals,
    read_rows,
)
from anchorcrc_core.files.formats import Source, open_source
from anchorcrc_core.files.sheets.cell_checks import check_cells
from anchorcrc_core.files.sheets.sheet import Sheet
from anchorcrc_core.files.sheets.values import MEANINGS, cell_text, normalised
from anchorcrc_core.model.checks import InputError, quoted
from anchorcrc_core.model.study_counts import StudyCounts

# They show where the header is, and on which sheet. In a frequency list, "ineligible" is a result.
HEADINGS = (*(name for name in columns.COUNTS if name != "ineligible"), "tier")


class CountsSheet(NamedTuple):
    rows: dict[int, Row]
    shape: str
    by: str


def is_counts_file(headings: Iterable[object]) -> bool:
    """Records may have columns called n1 to n4 too, but among many others."""
    names = list(map(columns.column_of, headings))
    shapes = {"n1", "n2", "n3", "n4"}, {"cases", "non_cases", "not_sampled"}
    return any(shape <= set(names) for shape in shapes) and names.count(None) <= 2


def refuse_counts_file(sheet: Sheet) -> None:
    is_small = len(sheet) <= len(sheet.head.get(sheet.columns[0], ()))  # So the head is all of it.
    frequencies = is_small and counts_layouts.frequency_column(sheet.head)
    if frequencies or is_counts_file(sheet.columns):
        where = f" in its column {quoted(frequencies)}" if frequencies else ""
        raise InputError(
            f"{quoted(sheet.name)} holds counts{where}, not a row for each person. In the dashboard, "
            'turn on "Several sites, years or tiers" above the form, and load it there. Elsewhere, '
            "use --counts or read_counts."
        )


def _refuse_other_files(sheet: Sheet) -> None:
    if columns.counts_named(sheet.columns) >= 2 or counts_layouts.has_counts(sheet.head):
        return
    for cells in sheet.head.values():
        answers = [MEANINGS.get(normalised(cell), cell) for cell in cells]
        if len(answers) > 2 and True in answers and set(answers) <= {True, False, None}:
            raise InputError(
                f"{quoted(sheet.name)} looks like records, with a row for each person, not like "
                'counts. In the dashboard, open it under "Load records". Elsewhere, use --records '
                "or read_records."
            )
    raise InputError(f"{quoted(sheet.name)} has no header that names counts. {columns.EXPECTED}")


def _refuse_doubts(sheet: Sheet, is_chosen: bool) -> None:
    """Counts carry no warnings, so what would be a warning for records stops them."""
    if sheet.alike and not is_chosen:
        tabs = ", ".join(map(quoted, [sheet.tabs[0], *sheet.alike]))
        raise InputError(f"The sheets {tabs} all hold counts. Name the one that you mean.")
    if sheet.hidden_rows:
        raise InputError("Some rows are hidden or filtered out. Show them, or delete them.")
    if sheet.uneven:
        rows = ", ".join(str(sheet.body.numbers[i]) for i in sheet.uneven[:20])
        raise InputError(
            f"Row {rows} has a different number of cells from the rest, so its counts may be in "
            "the wrong columns."
        )
    if sheet.notices:
        raise InputError(sheet.notices[0].message)
    if len(sheet) > 20 * MAX_ROWS:  # Blank rows are among these.
        raise InputError(f"It has {len(sheet):,} rows; counts have at most {MAX_ROWS:,}.")


def _holds_nothing(heading: str, cells: list[str]) -> bool:
    """An unknown column that is empty, or remarks, or the row numbers that R and pandas write."""
    if re.fullmatch("(note|remark|comment)s?", normalised(heading)):
        return not any(map(str.isdigit, cells))  # A split number may have spilled into it.
    numberings = ([str(first + i) for i in range(len(cells))] for first in (0, 1))
    is_index = heading == "(column 1)" and cells in numberings
    return columns.column_of(heading) is None and (is_index or not any(cells))


def counts_sheet(sheet: Sheet, *, is_chosen: bool = False) -> CountsSheet:
    """The cells of a counts file, not yet checked. ``is_chosen``: the user named this sheet."""
    _refuse_other_files(sheet)
    try:
        _refuse_doubts(sheet, is_chosen)
        frame = sheet.frame
        texts = {str(heading): list(map(cell_text, cells)) for heading, cells in frame.items()}
        check_cells(sheet, (name for name in texts if not _holds_nothing(name, texts[name])))
        numbers, texts = counts_layouts.as_rows(frame.index.tolist(), texts)
        texts = {
            name: as_headed(name, cells)
            for name, cells in texts.items()
            if not _holds_nothing(name, cells)
        }
        header = columns.read_header(list(texts))
        shape = min(header.shapes, key=lambda each: len(columns.missing(each, header.keys)))
        if absent := columns.missing(shape, header.keys):
            raise InputError(f"It has no column {' or '.join(absent)}. {columns.EXPECTED}")
        rows = {
            int(number): dict(zip(header.keys, cells, strict=True))
            for number, *cells in zip(numbers, *texts.values(), strict=True)
            if any(cells)
        }
        if shape == "cells":
            rows = {number: checked_against_totals(number, row) for number, row in rows.items()}
        if len(rows) > MAX_ROWS:
            raise InputError(f"It has {len(rows):,} rows; counts have at most {MAX_ROWS:,}.")
    except InputError as error:
        raise _unreadable(sheet, error) from None
    return CountsSheet(rows, shape, header.by)


def _unreadable(sheet: Sheet, error: InputError) -> InputError:
    gap = "\n" if "\n" in str(error) else " "
    return InputError(f"{quoted(sheet.name)} cannot be read as counts.{gap}{error}")


def read_counts(
    source: Source,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    no_overlap: bool = False,
    period_order: Sequence[str] = (),
    period_unit: str | None = None,
) -> StudyCounts:
    """Read counts that have a row for each table, or for each tier.

    Parameters
    ----------
    source : DataFrame or path
        In any format that :func:`read_records` takes. An optional column ``group`` or ``period``,
        or both, labels the tables. The other columns are one of:

        - ``n1`` to ``n6``;
        - ``n1`` to ``n4``, ``population`` and ``signals``;
        - ``tier``, ``cases``, ``non_cases`` and ``not_sampled``.

        The first two may add ``not_found_signalled`` and ``not_found_unsignalled``, which say how
        many of n5 and n6 were sampled, and ``ineligible_signalled`` and ``ineligible_unsignalled``,
        of n3 and n4. Tiers may add ``not_found``, ``ineligible``, and ``signalled`` (yes or no).
    sheet, encoding : str, optional
        The workbook sheet and the text encoding, if they are not found correctly.
    no_overlap : bool, optional
        Say that no person is in two rows, if a row that is the sum of others is so by chance.
    period_order, period_unit : optional
        As for :func:`analyze_periods`.

    Returns
    -------
    StudyCounts
        The counts, which :func:`analyze` takes.

    Raises
    ------
    InputError
        For an unknown column, rows that overlap, a repeated label or a bad cell. It names the row
        and the column.

    Examples
    --------
    >>> import pandas as pd
    >>> from anchorcrc_core import analyze, read_counts
    >>> sites = pd.DataFrame(
    ...     [["North", 14, 17, 3, 166, 66, 763], ["South", 5, 6, 0, 39, 46, 404]],
    ...     columns=["group", "n1", "n2", "n3", "n4", "n5", "n6"],
    ... )
    >>> counts = read_counts(sites)
    >>> counts.labels, counts.population
    (('North', 'South'), 1529)
    >>> round(analyze(counts).headline.estimate)
    267
    """
    opened = open_source(source, HEADINGS, sheet, encoding)
    if sheet is not None and sheet not in opened.tabs[:1]:
        tabs = f" Its sheets are {', '.join(map(quoted, opened.tabs))}." if opened.tabs else ""
        raise InputError(f"{quoted(opened.name)} has no sheet {quoted(sheet)}.{tabs}")
    rows, shape, by = counts_sheet(opened, is_chosen=sheet is not None)
    try:
        if not by and shape != "tiers" and len(rows) > 1:
            raise InputError(
                f"It has {len(rows):,} rows, so it needs a column that labels them: group (they "
                "add up) or period (they do not)."
            )
        return read_rows(rows, shape, by, no_overlap=bool(no_overlap)).timed(
            period_order, period_unit
        )
    except InputError as error:
        refusal = _unreadable(opened, error)
        if counts_layouts.is_wide(opened.head):  # Each table stands in a column.
            refusal = InputError(re.sub(r"\bRow (\d+):", r"Column \1:", str(refusal)))
        if isinstance(error, BadCellsError) and any(cell.is_overlap for cell in error.cells):
            way_out = "If no person is in two rows, say so with --no-overlap, or no_overlap=True."
            refusal = InputError(f"{refusal}\n{way_out}")
        raise refusal from None
