"""The answer, and the tables and forest plot behind it."""

from html import escape

import streamlit as st

from anchorcrc_core import Analysis, GroupedAnalysis, compare_streams
from anchorcrc_core.analysis.result import Result
from anchorcrc_core.figures.charts import forest_figure
from anchorcrc_core.presentation import analysis_tables, charts, numbers, record_tables, sentences
from pages.common import state, widgets


def show_no_answer(reason: str = "The estimate appears here once the form is complete.") -> None:
    st.html(f'<div class="answer"><p class="lead">{escape(reason)}</p></div>')


def show_answer(result: Result) -> None:
    labels = state.labels()
    sentence = sentences.answer(result, labels)
    if (cases := result.headline) is None:
        show_no_answer(sentence)
        widgets.notices(result.warnings)
        return
    st.html(
        '<div class="answer" role="status"><div class="top">'
        f'<div><div class="name">Estimated {escape(sentences.shortened(labels.outcome, 60))}</div>'
        f'<div class="count">{numbers.decimal(cases.estimate)}</div></div>'
        f'<div><div class="name">{escape(sentences.interval_note(result))}</div>'
        f'<div class="range">{numbers.count_span(cases)}</div></div></div>'
        f'<p class="lead">{escape(sentence)}</p></div>'
    )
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
    labels, grouped = state.labels(), isinstance(result, GroupedAnalysis)
    st.header("Estimates by group" if grouped else "Every estimator")
    widgets.table(analysis_tables.main_table(result))
    widgets.csv_button(
        "Download the table (CSV)", lambda: analysis_tables.results_frame(result), "estimates"
    )
    if (forest := charts.forest(result, labels)).rows:
        widgets.chart(forest_figure(forest), "forest-plot", "Forest plot of the table above")
    if group_warnings := analysis_tables.group_warnings_table(result):
        with st.expander("‡ Each group's own warnings"):
            widgets.table(group_warnings)
    if isinstance(result, Analysis):
        left, right = st.columns(2, gap="large")
        with left:
            st.header("Who found whom")
            widgets.table(analysis_tables.capture_table(result.counts, labels))
        with right:
            st.header("The fitted model")
            widgets.table(analysis_tables.parameter_table(result))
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
