"""The tab for naming, exporting, saving and opening an analysis."""

import streamlit as st

from anchorcrc_core import InputError
from anchorcrc_core.analysis.result import Result
from anchorcrc_core.saved.study_file import MAX_BYTES, from_json
from pages.common import sharing, widgets
from pages.draft import restore, undo
from pages.panels.estimate import count_form


def _open() -> None:
    st.session_state.open_error = None
    if (file := st.session_state.saved_file) is None:
        return
    try:
        study = from_json(file.getvalue())
    except InputError as error:
        st.session_state.open_error = InputError(f"{error} Nothing was changed.")
        return
    with undo.replacing():
        restore.show_study(study, "file")
    st.session_state.estimate_tab = count_form.TAB


def show(result: Result | None) -> None:
    exports, names, opening = st.columns(3, gap="large")
    with names:
        st.header("Your words")
        sharing.name_inputs()
    with exports:
        st.header("Export and save")
        if result:
            study = sharing.study_of(result)
            sharing.export_buttons(study)
            sharing.save_and_link(study)
        st.caption(
            "These hold counts only, never a record." if result else "Enter the counts first."
        )
    with opening:
        st.header("Open a saved analysis")
        file = st.file_uploader(
            "It replaces the counts, settings, names and designs on screen",
            key="saved_file",
            on_change=_open,
            max_upload_size=MAX_BYTES // 10**6,
        )
        if file and (error := st.session_state.get("open_error")):
            widgets.problem(error)
