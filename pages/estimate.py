"""The landing page: six counts in, a case count out."""

import streamlit as st

from anchorcrc_core import InputError
from pages.common import state, widgets
from pages.common.router import ensure_routed
from pages.panels import count_form, record_import, results, saving

ensure_routed()

result = error = None
try:
    result = state.result()
except InputError as problem:
    error = problem

with widgets.title_row("How many true cases?"):
    widgets.source_badge()

counts_tab, records_tab, saving_tab = st.tabs(
    [count_form.TAB, "Load records", "Name, save and open"], key="estimate_tab", on_change="rerun"
)
with counts_tab:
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
with records_tab:
    record_import.show()
with saving_tab:
    saving.show(result)
