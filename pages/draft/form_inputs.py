"""The counts on screen, in the form or in the grid, and where they came from."""

import secrets
from dataclasses import dataclass, replace

import streamlit as st

from anchorcrc_core import CRISP, CellCounts, InputError
from anchorcrc_core.files.counts.counts_columns import NOT_FOUND
from anchorcrc_core.files.counts.counts_examples import SYNTHETIC_TITLE
from anchorcrc_core.files.counts.counts_rows import BadCell, Row, six_cell_row
from anchorcrc_core.files.records.tabulate import Records
from anchorcrc_core.model.checks import typed_count
from anchorcrc_core.model.counts import (
    CELL_MEANINGS,
    NOT_SIGNALLED,
    SIGNALLED,
    Tables,
    as_tables,
    cell_name,
)
from anchorcrc_core.model.draw_record import read_draw
from anchorcrc_core.model.notice import Notice
from anchorcrc_core.model.strata import StudyCounts, TierTable
from anchorcrc_core.presentation.result.sentences import EXAMPLE_TITLE
from pages.common.session import IncompleteError, remembered, set_defaults
from pages.draft import grid_state, setting_state

EXAMPLE = StudyCounts.one(CRISP)
TOTALS = {"population": "The registry size", "signals": "The number of signals"}
FORM_KEYS = (*CELL_MEANINGS, *TOTALS, *NOT_FOUND)
# With "loaded", these are all that say what the counts are. Each holds plain JSON.
KEYS = (*FORM_KEYS, "by_totals", "grid_on", *grid_state.KEYS, "rounds", "draw", "study_token")

_TITLES = {
    "example": EXAMPLE_TITLE,
    "synthetic_counts": SYNTHETIC_TITLE,
    "synthetic": "Synthetic example: a registry's records",
}


@dataclass(frozen=True)
class Loaded:
    """Counts that came from a file or a link. This lapses once the user types over them."""

    data: StudyCounts
    origin: str
    warnings: tuple[Notice, ...] = ()
    records: Records | None = None


def initialise() -> None:
    set_defaults({"by_totals": False})
    load(Loaded(EXAMPLE, "example"))


def in_grid() -> bool:
    return bool(st.session_state.grid_on)


def _fill_form(row: Row) -> None:
    st.session_state.update({key: row.get(key, "") for key in FORM_KEYS})


def _forget_the_last_study() -> None:
    """Nothing of one study may reach another's output."""
    setting_state.reset("reference", "review_sensitivity", "review_specificity", "threshold")
    try:
        if "loaded" not in st.session_state or not data() or example_title():
            return
    except InputError:
        return  # With no counts of the user's own, what they have set is for those to come.
    setting_state.reset("sampling", "known_ppv")
    last: Loaded | None = st.session_state.loaded
    if last and last.origin in ("file", "link"):  # The names came with it.
        st.session_state.update(dict.fromkeys(setting_state.LABEL_KEYS, ""))


def load(loaded: Loaded | None, grid_shape: str | None = None) -> None:
    """One table of six cells goes to the form, unless a ``grid_shape`` is asked for."""
    _forget_the_last_study()
    counts = loaded.data if loaded else None
    row = six_cell_row(counts.tables[0]) if counts and not (counts.by or grid_shape) else None
    st.session_state.update(
        loaded=loaded,
        link_error=None,
        study_token=secrets.token_hex(8),
        rounds=list(counts.rounds if counts else ()),
        draw=counts.draw.to_dict() if counts and counts.draw else None,
        grid_on=bool(grid_shape or (counts and not row)),
    )
    _fill_form(row or {})
    if counts and not row:
        grid_state.show(counts, grid_shape or "cells")
    else:
        grid_state.start(of_shape=grid_shape or "cells")


def load_records(records: Records, origin: str) -> None:
    load(Loaded(records.data, origin, records.warnings, records))


def seed_grid() -> None:
    """Start the grid from the form, unless it holds entries that are nowhere else."""
    if grid_state.has_own_text():
        return
    row = {} if form_is_example() else {key: st.session_state[key] for key in FORM_KEYS}
    grid_state.start([row], "totals" if st.session_state.by_totals else "cells")
    grid_state.note_copy("form", "cells")


def study_id() -> str:
    """A token that changes when another study takes the screen."""
    return "example" if is_example() else f"{st.session_state.study_token}{'-grid' * in_grid()}"


def typed_counts(by_totals: bool) -> CellCounts:
    names = {cell: cell_name(cell) for cell in list(CELL_MEANINGS)[: 4 if by_totals else 6]}
    names |= TOTALS if by_totals else {}
    typed = {key: text for key in names if (text := st.session_state[key].strip())}
    values = {key: typed_count(text, names[key]) for key, text in typed.items()}
    if not values:
        raise IncompleteError("Type your counts into the form, load records, or load the example.")
    if empty := [name[0].lower() + name[1:] for key, name in names.items() if key not in values]:
        raise IncompleteError(f"Still empty: {'; '.join(empty)}. Type 0 where there are none.")
    return CellCounts.from_totals(**values) if by_totals else CellCounts(**values)


def _form_data() -> StudyCounts:
    """Remembered, since a page asks a dozen times whose counts it is showing."""
    typed = [st.session_state[key] for key in (*FORM_KEYS, "by_totals")]
    return remembered("form", typed, _read_form)


def _read_form() -> StudyCounts:
    cells = typed_counts(st.session_state.by_totals)
    try:
        lost = [
            typed_count(
                st.session_state[key].strip() or "0", f"The number of charts not found ({side})"
            )
            for key, side in zip(NOT_FOUND, (SIGNALLED, NOT_SIGNALLED), strict=True)
        ]
        return StudyCounts.one(TierTable.from_cells(cells, lost))
    except InputError as error:
        raise InputError(f"{error} Charts not found are under Settings.") from None


def form_is_example() -> bool:
    loaded: Loaded | None = st.session_state.loaded
    try:
        return loaded is not None and loaded.origin == "example" and loaded.data == _form_data()
    except InputError:
        return False


def _as_loaded() -> StudyCounts | None:
    """Loaded counts that nobody has edited stand as they are, even under a label such as "All"."""
    loaded: Loaded | None = st.session_state.loaded
    same_kind = loaded and loaded.data.by in ("", st.session_state.grid_by)
    if not (loaded and same_kind and grid_state.is_copy("loaded", grid_state.shape())):
        return None
    vouched = grid_state.is_vouched_for()
    return (
        loaded.data
        if vouched == loaded.data.no_overlap
        else replace(loaded.data, no_overlap=vouched)
    )


def bad_cells() -> list[BadCell]:
    return [] if _as_loaded() else grid_state.bad_cells()


def data() -> StudyCounts:
    """The counts on screen."""
    counts = (_as_loaded() or grid_state.data()) if in_grid() else _form_data()
    rounds, record = tuple(st.session_state.rounds), st.session_state.draw
    draw = remembered("draw", record, lambda: read_draw(record)) if record else None
    if (counts.rounds, counts.draw) == (rounds, draw):
        return counts
    with_draw = replace(counts, rounds=rounds, draw=draw)
    # Counts that were typed over no longer have the record of a single draw to answer for.
    return with_draw if rounds or with_draw.is_as_drawn else replace(counts, rounds=(), draw=None)


def forget_the_draw() -> None:
    st.session_state.update(rounds=[], draw=None)


def tables() -> Tables:
    """Each table's six cells. With tiers, they only describe it."""
    cells = [table.cells for table in data().tables]
    if None in cells:
        raise InputError("This needs to know of every tier whether it is signalled.")
    return as_tables(filter(None, cells))


def source() -> Loaded | None:
    """Where the counts on screen came from; None if they were typed."""
    loaded: Loaded | None = st.session_state.loaded
    try:
        return loaded if loaded and loaded.data == data() else None
    except InputError:
        return None


def example_title() -> str | None:
    """The title of the example on screen, if the counts are one."""
    loaded = source()
    return _TITLES.get(loaded.origin) if loaded else None


def is_example() -> bool:
    return example_title() == EXAMPLE_TITLE
