"""Name, export, save and link the study on screen."""

from functools import partial

import streamlit as st

from anchorcrc_core import InputError, Labels, Study
from anchorcrc_core.analysis.result import Result
from anchorcrc_core.files.spreadsheet import MIME_TYPE
from anchorcrc_core.model.labels import MAX_LABEL_LENGTH
from anchorcrc_core.render.reports import SUFFIXES, build_report, file_stem
from anchorcrc_core.saved.link import to_query
from anchorcrc_core.saved.study_file import to_json
from pages.common import clipboard, widgets
from pages.draft import design_state, state
from pages.shell import router

_PROMPTS = {
    "study": "Title of the study",
    "outcome": "What is counted (plural)",
    "population": "Who is in the registry (plural)",
    "signal_stream": "Where the signals come from",
    "anchor_stream": "How the sample is checked",
}
_OFFICE = "application/vnd.openxmlformats-officedocument"
_REPORTS = {
    ".docx": ("Word document", f"{_OFFICE}.wordprocessingml.document", ":material/article:"),
    ".pptx": (
        "PowerPoint slides",
        f"{_OFFICE}.presentationml.presentation",
        ":material/slideshow:",
    ),
    ".html": ("Report (HTML, prints to PDF)", "text/html", ":material/description:"),
    ".xlsx": ("Excel workbook", MIME_TYPE, ":material/table:"),
}


def study_of(result: Result) -> Study:
    return Study(result, state.labels(), design_state.chosen_plan(), design_state.pinned())


def name_inputs() -> None:
    for name, prompt in _PROMPTS.items():
        st.text_input(
            prompt,
            placeholder=getattr(Labels, name),
            max_chars=MAX_LABEL_LENGTH,
            **state.kept(f"label_{name}"),
        )


def export_buttons(study: Study) -> None:
    for suffix in sorted(SUFFIXES, key=list(_REPORTS).index):
        label, mime, icon = _REPORTS[suffix]
        name, build = file_stem(study.labels.study) + suffix, partial(build_report, study, suffix)
        st.download_button(label, build, name, mime, icon=icon, on_click="ignore", width="stretch")


def save_and_link(study: Study) -> None:
    st.download_button(
        "Save the analysis",
        partial(to_json, study),
        f"{file_stem(study.labels.study)}.anchorcrc.json",
        "application/json",
        icon=":material/save:",
        on_click="ignore",
        width="stretch",
    )
    if st.button("Copy link", icon=":material/link:", width="stretch"):
        try:
            query = to_query(study)
        except InputError as error:
            widgets.problem(error)
            return
        clipboard.copy(f"{router.home_address()}?{query}", "link")
        st.caption(
            "Anyone who sees the link can read the study's counts and names. It opens where "
            "anchorcrc runs at this address."
        )
