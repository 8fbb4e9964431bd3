"""The landing page: six counts in, a case count out."""

import streamlit as st

from anchorcrc_core import InputError
from anchorcrc_core.analysis.result import Result
from pages.common import state, widgets
from pages.common.router import ensure_routed
from pages.panels import count_form, record_import, results, saving

ensure_routed()

with widgets.title_row("How many true cases?"):
    widgets.source_badge()


def analysis() -> tuple[Result | None, InputError | None]:
    try:
        return state.result(), None
    except InputError as error:
        return None, error


def show_counts() -> None:
    result, error = analysis()
    form_side, answer_side = st.columns([5, 6], gap="medium")
    with form_side:
        count_form.show(result, error)
    if result:
        with answer_side:
            results.show_answer(result)
        results.show_details(result)
    else:
        with answer_side:
            results.show_no_answer()


views = {
    count_form.TAB: show_counts,
    "Load records": record_import.show,
    "Name, save and open": lambda: saving.show(analysis()[0]),
}
tabs = st.tabs(list(views), key="estimate_tab", on_change="rerun")
for tab, show in zip(tabs, views.values(), strict=True):
    if tab.open:
        with tab:
            show()
