"""The counts on screen, and where they came from."""

import secrets
from dataclasses import dataclass

import streamlit as st

from anchorcrc_core import CRISP, CellCounts, InputError
from anchorcrc_core.checks import typed_count
from anchorcrc_core.counts import CELL_MEANINGS, Tables, as_tables, cell_name
from anchorcrc_core.notice import Notice
from anchorcrc_core.records.tabulate import Records
from anchorcrc_core.strata import StudyCounts
from pages.common.session import IncompleteError, set_defaults

EXAMPLE = StudyCounts.one(CRISP)
TOTALS = {"population": "The registry size", "signals": "The number of signals"}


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


def fill_form(counts: CellCounts | None) -> None:
    for key in (*CELL_MEANINGS, *TOTALS):
        st.session_state[key] = "" if counts is None else str(getattr(counts, key))


def load(loaded: Loaded | None) -> None:
    st.session_state.update(loaded=loaded, link_error=None, study_token=secrets.token_hex(8))
    fill_form(loaded.data.cells if loaded and not loaded.data.by else None)


def load_records(records: Records, origin: str) -> None:
    load(Loaded(records.data, origin, records.warnings, records))


def study_id() -> str:
    """A token that changes when another study takes the screen."""
    return "example" if is_example() else str(st.session_state.study_token)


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


def groups() -> StudyCounts | None:
    loaded: Loaded | None = st.session_state.loaded
    return loaded.data if loaded and loaded.data.by else None


def data() -> StudyCounts:
    """The counts on screen."""
    if several := groups():
        return several
    typed, loaded = typed_counts(st.session_state.by_totals), st.session_state.loaded
    return loaded.data if loaded and loaded.data.cells == typed else StudyCounts.one(typed)


def tables() -> Tables:
    return as_tables(filter(None, (table.cells for table in data().tables)))


def source() -> Loaded | None:
    """Where the counts on screen came from; None if they were typed."""
    loaded: Loaded | None = st.session_state.loaded
    try:
        return loaded if loaded and loaded.data == data() else None
    except InputError:
        return None


def is_example() -> bool:
    loaded = source()
    return loaded is not None and loaded.origin == "example"
