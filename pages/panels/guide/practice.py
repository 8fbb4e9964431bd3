"""What a learner needs for the tutorial: the registry's list, and someone to read its charts."""

from pathlib import PurePath

import streamlit as st

from anchorcrc_core import InputError
from anchorcrc_core.files.spreadsheet import MIME_TYPE
from anchorcrc_core.review.practice import read_charts, synthetic_list
from pages.common import uploads, widgets

_SLOT = "practice"


def _offer(label: str, content: bytes, name: str, mime_type: str) -> None:
    st.download_button(
        widgets.as_markdown(label),
        content,
        name,
        mime_type,
        icon=":material/download:",
        on_click="ignore",
    )


def _reviewers() -> None:
    files = uploads.choose_files("Worksheets for the practice reviewers", _SLOT)
    percent = st.number_input("Share to read (%)", 1, 100, 100, 10, width=160)
    sheets = [
        sheet for file in files for sheet in uploads.open_sheets(file, f"{_SLOT}_{file.file_id}")
    ]
    names = [f"{PurePath(sheet.name).stem}-read-{percent}.xlsx" for sheet in sheets]
    with st.container(horizontal=True):
        for name, content in dict(
            zip(names, read_charts(sheets, percent / 100), strict=True)
        ).items():
            _offer(name, content, name, MIME_TYPE)


def show() -> None:
    with st.container(border=True):
        _offer("Download the synthetic list", synthetic_list(), "synthetic-list.csv", "text/csv")
        try:
            _reviewers()
        except InputError as error:
            widgets.problem(error)
