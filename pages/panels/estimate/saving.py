"""The tab for naming, exporting, saving and opening an analysis."""

import secrets
from contextlib import suppress

import streamlit as st

from anchorcrc_core import InputError
from anchorcrc_core.analysis.result import Result
from anchorcrc_core.model.checks import quoted
from anchorcrc_core.saved.study_file import MAX_BYTES, from_json
from pages.common import sharing, uploads, widgets
from pages.common.session import Fields
from pages.draft import undo
from pages.draft.study_draft import draft
from pages.panels.estimate import count_form, joining
from pages.panels.records import people_download


class _Opening(Fields):
    open_error: InputError | None = None
    # A new one empties the uploader, so that one file never adds to the last.
    saved_file_key: str = ""


_opening = _Opening()


def _open() -> None:
    files, studies = uploads.taken(_opening.saved_file_key), []
    _opening.reset()
    for name, content in files:
        try:
            studies.append((name, from_json(content)))
        except InputError as error:
            _opening.open_error = InputError(f"{quoted(name)}: {error} Nothing was changed.")
            return
    if joining.is_open() or len(studies) > 1:
        joining.add(studies)
    elif studies:
        with undo.replacing():
            draft.open(studies[0][1], "file")
        count_form.go_there()


def _uploader(label: str) -> None:
    _opening.saved_file_key = _opening.saved_file_key or f"saved_file_{secrets.token_hex(8)}"
    st.file_uploader(
        label,
        accept_multiple_files=True,
        key=_opening.saved_file_key,
        on_change=_open,
        max_upload_size=MAX_BYTES // 10**6,
    )
    if error := _opening.open_error:
        widgets.problem(error)


def _chart_format() -> None:
    st.radio(
        "The camera above a chart saves it as",
        ["png", "svg"],
        format_func=str.upper,
        horizontal=True,
        **draft.widget("chart_format"),
    )


def show(result: Result | None) -> None:
    if joining.is_open():
        studies, adding = st.columns([2, 1], gap="large")
        with studies:
            st.header("Join saved studies")
            joining.show()
        with adding:
            st.header("Add a study")
            _uploader("A saved study, or several")
        return
    exports, names, opening = st.columns(3, gap="large")
    with names:
        st.header("Your words")
        sharing.name_inputs()
    with exports:
        st.header("Export and save")
        if is_planned := draft.is_only_planned():
            st.caption("You have a plan and no counts of your own, so these give its protocol.")
        if result or is_planned:
            with suppress(InputError):  # Saving, below, says which setting is wrong.
                sharing.export_buttons(draft.study())
        sharing.save_and_link("tab")
        st.caption(
            "These hold counts only, never a record."
            if result or is_planned
            else "Reports need the counts or a plan first."
        )
        _chart_format()
    with opening:
        st.header("Open a saved analysis")
        _uploader("It replaces the counts, settings, names and designs on screen")
        joining.offer()
        people_download.offer()
