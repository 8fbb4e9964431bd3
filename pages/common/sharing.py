"""Name, export, save and link the study on screen."""

import re
from functools import partial

import streamlit as st

from anchorcrc_core import InputError, Labels, Study
from anchorcrc_core.analysis.from_records import record_warnings
from anchorcrc_core.analysis.result import Result
from anchorcrc_core.labels import MAX_LABEL_LENGTH
from anchorcrc_core.reports import build_report, file_stem
from anchorcrc_core.sharing.link import to_query
from anchorcrc_core.sharing.saved import to_json
from anchorcrc_core.spreadsheet import MIME_TYPE
from pages.common import design_state, state, widgets

_PROMPTS = {
    "study": "Title of the study",
    "outcome": "What is counted (plural)",
    "population": "Who is in the registry (plural)",
    "signal_stream": "Where the signals come from",
    "anchor_stream": "How the sample is checked",
}
_SLIDES_TYPE = "application/vnd.openxmlformats-officedocument.presentationml.presentation"
_REPORTS = {
    ".pptx": ("PowerPoint slides", _SLIDES_TYPE, ":material/slideshow:"),
    ".html": ("Report (HTML, prints to PDF)", "text/html", ":material/description:"),
    ".xlsx": ("Excel workbook", MIME_TYPE, ":material/table:"),
}


def study_of(result: Result) -> Study:
    return Study(result, state.labels(), design_state.chosen_plan(), st.session_state.pinned)


def name_inputs() -> None:
    for name, prompt in _PROMPTS.items():
        st.text_input(
            prompt,
            placeholder=getattr(Labels, name),
            max_chars=MAX_LABEL_LENGTH,
            **state.kept(f"label_{name}"),
        )


def export_buttons(study: Study) -> None:
    for suffix, (label, mime, icon) in _REPORTS.items():
        name, build = file_stem(study.labels.study) + suffix, partial(build_report, study, suffix)
        st.download_button(label, build, name, mime, icon=icon, on_click="ignore", width="stretch")


def save_and_link(study: Study) -> None:
    st.download_button(
        "Save the analysis",
        to_json(study),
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
        if any(not notice.is_information for notice in record_warnings(study.result)):
            st.warning(
                "A link does not carry the warnings about your records. Pass them on, or send the "
                "saved analysis, which does.",
                icon=":material/warning:",
            )
        home = re.sub(r"/(present)?/?$", "", st.context.url or "")
        st.code(f"{home}/?{query}", language=None, wrap_lines=True)
        st.caption(
            "Copy it with the button at its corner. It holds the counts, settings and names, so "
            "anyone who sees it can read them. It opens where anchorcrc runs at this address."
        )
