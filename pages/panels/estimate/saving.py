"""The tab for naming, exporting, saving and opening an analysis."""

import streamlit as st

from anchorcrc_core import InputError
from anchorcrc_core.analysis.result import Result
from anchorcrc_core.saved.study_file import MAX_BYTES, from_json
from pages.common import sharing, widgets
from pages.common.session import Fields, value_of
from pages.draft import undo
from pages.draft.study_draft import draft
from pages.panels.estimate import count_form


class _Opening(Fields):
    open_error: InputError | None = None


_opening = _Opening()


def _open() -> None:
    _opening.reset()
    if (file := value_of("saved_file")) is None:
        return
    try:
        study = from_json(file.getvalue())
    except InputError as error:
        _opening.open_error = InputError(f"{error} Nothing was changed.")
        return
    with undo.replacing():
        draft.open(study, "file")
    count_form.go_there()


def _chart_format() -> None:
    st.radio(
        "The camera above a chart saves it as",
        ["png", "svg"],
        format_func=str.upper,
        horizontal=True,
        **draft.widget("chart_format"),
    )


def show(result: Result | None) -> None:
    exports, names, opening = st.columns(3, gap="large")
    with names:
        st.header("Your words")
        sharing.name_inputs()
    with exports:
        st.header("Export and save")
        if result:
            sharing.export_buttons(draft.study())
        sharing.save_and_link("tab")
        st.caption(
            "These hold counts only, never a record."
            if result
            else "Reports need the counts first."
        )
        _chart_format()
    with opening:
        st.header("Open a saved analysis")
        file = st.file_uploader(
            "It replaces the counts, settings, names and designs on screen",
            key="saved_file",
            on_change=_open,
            max_upload_size=MAX_BYTES // 10**6,
        )
        if file and (error := _opening.open_error):
            widgets.problem(error)
