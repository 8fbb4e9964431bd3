"""Uploaded record files, and asking what their unknown codes mean."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from anchorcrc_core import InputError, UnknownValuesError
from anchorcrc_core.checks import quoted
from anchorcrc_core.records.files import open_bytes
from anchorcrc_core.records.people import columns_to_map
from anchorcrc_core.records.roles import Part
from anchorcrc_core.records.sheet import Sheet
from anchorcrc_core.records.values import ANSWERS, MEANINGS, Levels, ValueMap
from pages.common import state, widgets

FORMATS = "CSV, TSV, Excel, Stata or SAS"

_ENCODINGS = (
    "utf-8",
    "cp1252",
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "mac_roman",
    "cp932",
    "gb18030",
)

Outcome = TypeVar("Outcome")


def forget(slot: str) -> None:
    """Let go of the records behind a removed upload."""
    for key in [str(key) for key in st.session_state]:
        if key.startswith(f"remembered_{slot}"):
            del st.session_state[key]


def choose_files(label: str, slot: str, *, several: bool) -> list[UploadedFile]:
    """An uploader whose files outlast a page switch, which empties Streamlit's own."""
    state_of, widget = st.session_state, f"{slot}_upload"
    before: list[UploadedFile] = state_of.get(f"{slot}_files", [])
    if widget not in state_of:
        state_of[f"{slot}_earlier"] = before
    chosen = st.file_uploader(label, accept_multiple_files=several, key=widget)
    fresh = chosen if isinstance(chosen, list) else [chosen] if chosen else []
    earlier = state_of[f"{slot}_earlier"] = [
        file
        for file in state_of[f"{slot}_earlier"]
        if all(several and file.name != newer.name for newer in fresh)
    ]
    if earlier:
        with st.container(horizontal=True, vertical_alignment="center"):
            widgets.text(f"Still loaded: {', '.join(file.name for file in earlier)}")
            st.button("Remove", on_click=state_of.update, kwargs={f"{slot}_earlier": []})
    files = state_of[f"{slot}_files"] = earlier + fresh
    if [file.file_id for file in files] != [file.file_id for file in before]:
        forget(slot)
    return files


def open_upload(file: UploadedFile, slot: str) -> Sheet:
    """The upload as a sheet, with a choice of workbook sheet or code page where one is open."""
    keys = f"tab_{file.file_id}", f"encoding_{file.file_id}"
    tab, encoding = map(st.session_state.get, keys)
    try:
        sheet = state.remembered(
            slot,
            (file.file_id, tab, encoding),
            lambda: open_bytes(file.getvalue(), file.name, (), tab, encoding),
        )
    except InputError:
        # A choice that fails is withdrawn, since its widget will not be there to change it.
        for key in keys:
            st.session_state.pop(key, None)
        raise
    if len(sheet.tabs) > 1:
        st.selectbox("Sheet", sheet.tabs, width=300, **state.kept(keys[0]))
    if encoding or sheet.encoding_is_a_guess:
        prompt = "If accents look wrong, choose the encoding"
        st.selectbox(prompt, _ENCODINGS, index=None, width=300, **state.kept(keys[1]))
    return sheet


def _ask_meanings(parts: Sequence[Part], column: str, slot: str) -> ValueMap:
    """Every value is shown, since beside a 2 a 1 may well mean no."""
    counts: dict[str, int] = {}
    for sheet, roles in parts:
        if column in roles.coded:
            for value, rows in Levels.of(sheet.frame[column]).counts().items():
                counts[value] = counts.get(value, 0) + rows
    st.markdown(widgets.as_markdown(f"What do the values of {quoted(column)} mean?"))
    files = [sheet.name for sheet, roles in parts if column in roles.coded]
    chosen: dict[object, bool | None] = {}
    with st.container(horizontal=True):
        for value, rows in counts.items():
            if value == "":
                continue
            usual = list(ANSWERS.values()).index(MEANINGS[value]) if value in MEANINGS else None
            answer = st.selectbox(
                widgets.as_markdown(f"{quoted(value)} ({rows:,} row{'s' * (rows > 1)})"),
                list(ANSWERS),
                index=usual,
                placeholder="Choose",
                width=170,
                **state.kept(f"meaning_{slot}_{files}_{column!r}_{value!r}"),
            )
            if answer is not None:
                chosen[value] = ANSWERS[answer]
    return chosen


def with_meanings(
    parts: Sequence[Part], slot: str, use: Callable[[dict[str, ValueMap]], Outcome]
) -> Outcome:
    """``use(maps)``, once the user has said what every unknown value means."""
    unknown = state.remembered(f"{slot}_unknown", list(parts), lambda: columns_to_map(parts))
    maps = {column: _ask_meanings(parts, column, slot) for column in unknown}
    try:
        return use(maps)
    except UnknownValuesError as error:
        left = sum(map(len, error.values.values()))
        raise state.IncompleteError(
            f"Say what each value above means; {left} to go. anchorcrc does not guess."
        ) from None
