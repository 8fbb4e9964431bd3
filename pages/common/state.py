"""The analysis that all pages share. It lives in this browser session's memory, and nowhere else."""

import secrets
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any, TypeVar

import streamlit as st

from anchorcrc_core import CRISP, CellCounts, InputError, Labels
from anchorcrc_core.analysis.from_counts import analyze_counts
from anchorcrc_core.analysis.from_records import with_record_warnings
from anchorcrc_core.analysis.result import Result
from anchorcrc_core.analysis.settings import Settings
from anchorcrc_core.checks import typed_count
from anchorcrc_core.counts import CELL_MEANINGS, Tables, as_tables, cell_name
from anchorcrc_core.notice import Notice
from anchorcrc_core.presentation.sentences import EXAMPLE_TITLE
from anchorcrc_core.records.tabulate import Records
from anchorcrc_core.strata import StudyCounts
from pages.common import setting_state

EXAMPLE = StudyCounts.one(CRISP)
TOTALS = {"population": "The registry size", "signals": "The number of signals"}
LABEL_KEYS = tuple(f"label_{name}" for name in asdict(Labels()))

Value = TypeVar("Value")


class IncompleteError(InputError):
    """Not a mistake: the form has yet to be filled in."""


@dataclass(frozen=True)
class Loaded:
    """Counts that came from a file or a link. This lapses once the user types over them."""

    data: StudyCounts
    origin: str
    warnings: tuple[Notice, ...] = ()
    records: Records | None = None


def kept(key: str) -> dict[str, Any]:
    """The arguments that make a widget keep its value across pages."""
    return {"key": key, "persist_state": "session"}


def set_defaults(values: Mapping[str, object]) -> None:
    for key, value in values.items():
        st.session_state.setdefault(key, value)


def remembered(slot: str, key: object, compute: Callable[[], Value]) -> Value:
    """``compute()``, or its refusal of the input, kept until ``key`` changes.

    Streamlit's own caches are shared by visitors.
    """
    held: tuple[object, Value | InputError] | None = st.session_state.get(f"remembered_{slot}")
    if held is None or held[0] != key:
        try:
            held = key, compute()
        except InputError as error:
            held = key, error
        st.session_state[f"remembered_{slot}"] = held
    if isinstance(held[1], InputError):
        raise held[1].with_traceback(None)  # Or it would grow with every rerun.
    return held[1]


def initialise() -> None:
    if "loaded" not in st.session_state:
        set_defaults({"by_totals": False, "chart_format": "png", "pinned": ()})
        load(Loaded(EXAMPLE, "example"))
        set_settings(Settings(headline="auto"))
        set_labels(Labels())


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


def set_settings(settings: Settings) -> None:
    setting_state.update(**vars(settings))


def update_settings(**changes: Any) -> None:
    setting_state.update(**changes)


def set_labels(labels: Labels) -> None:
    for name, text in asdict(labels).items():
        st.session_state[f"label_{name}"] = (
            "" if text in (getattr(Labels, name), EXAMPLE_TITLE) else text
        )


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


def settings() -> Settings:
    return setting_state.read()


def labels() -> Labels:
    named = Labels(**{name: st.session_state[f"label_{name}"] for name in asdict(Labels())})
    untitled_example = named.study == Labels.study and is_example()
    return replace(named, study=EXAMPLE_TITLE) if untitled_example else named


def result() -> Result:
    """The analysis on screen. Raises InputError, with a message for the user, if there is none."""
    try:
        inputs = data(), settings()
    except IncompleteError:
        if st.session_state.link_error:
            raise InputError(st.session_state.link_error) from None
        raise
    st.session_state.link_error = None
    analysis = remembered("result", inputs, lambda: analyze_counts(*inputs))
    loaded = source()
    return with_record_warnings(analysis, loaded.warnings) if loaded else analysis
