"""The answer, and the tables and forest plot behind it."""

from html import escape

import streamlit as st

from anchorcrc_core import Study, compare_streams
from anchorcrc_core.analysis.result import Result
from anchorcrc_core.presentation import record_tables, sentences
from anchorcrc_core.presentation.blocks import Answer, Place
from anchorcrc_core.presentation.result_sections import answer_block
from anchorcrc_core.presentation.sections import sections
from pages.common import section_view, state, widgets


def show_no_answer(reason: str = "The estimate appears here once the form is complete.") -> None:
    section_view.block(Answer(reason), "answer")


def show_answer(result: Result) -> None:
    labels = state.labels()
    section_view.block(answer_block(result, labels), "answer")
    if (cases := result.headline) is None:
        widgets.notices(result.warnings)
        return
    tiles = "".join(
        f'<div><span class="name">{escape(sentences.shortened(name, 70))}</span>'
        f'<span class="value">{value}</span><span class="name">{interval}</span></div>'
        for name, value, interval in sentences.key_figures(result, labels)
    )
    st.html(f'<div class="figures">{tiles}</div>')
    widgets.notices(result.warnings)
    doubts = {"may_under_cover", "zero_uncertainty"} & {notice.code for notice in result.warnings}
    if doubts and cases.interval != "finite_population":
        st.button(
            "Use the finite-population interval as the headline",
            on_click=st.session_state.update,
            kwargs={"headline": "finite_population"},
        )


def show_details(result: Result) -> None:
    for section in sections(Study(result, state.labels()), Place.PAGE):
        st.header(section.heading)
        section_view.body(section)
    if (loaded := state.source()) and (records := loaded.records):
        level = result.settings.confidence_level
        streams = state.remembered(
            "streams", (records, level), lambda: compare_streams(records, confidence_level=level)
        )
        if len(streams) > 1:
            st.header("What each stream adds")
            widgets.table(record_tables.stream_table(streams))
        st.header("The records")
        widgets.table(record_tables.account_table(records))
    widgets.chart_format()
    widgets.text(f"Method: {sentences.CITATION}.", "note")
