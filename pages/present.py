"""The result, for the back of the room."""

from dataclasses import replace
from html import escape

import streamlit as st

from anchorcrc_core import Study
from anchorcrc_core.figures.charts import chart_figure
from anchorcrc_core.presentation import sentences
from anchorcrc_core.presentation.blocks import Answer, Place, Section
from anchorcrc_core.presentation.charts import Chart, Forest, Story
from anchorcrc_core.presentation.sections import sections
from anchorcrc_core.presentation.tables import Table
from pages.common import sharing, state, widgets
from pages.common.router import ensure_routed

ensure_routed()

TEXT_SIZE = 19
NOMINAL_HEIGHT = 440  # The charts stretch to whatever the window leaves.
FOREST_ROWS = 11


def draw(chart: Chart, name: str) -> None:
    if isinstance(chart, Forest) and len(chart.rows) > FOREST_ROWS:
        first = st.select_slider(
            "Rows shown",
            range(0, len(chart.rows), FOREST_ROWS),
            format_func=lambda i: f"from {i + 1}",
            label_visibility="collapsed",
        )
        chart = replace(chart, rows=chart.rows[first : first + FOREST_ROWS])
    size = TEXT_SIZE + 2 * isinstance(chart, Story)
    widgets.chart(chart_figure(chart, NOMINAL_HEIGHT, size), name, chart.description, stretch=True)


def big_answer(answer: Answer) -> None:
    size = f"--count-size: min(19vh, {54 / max(len(answer.count), 4):.1f}vw)"
    lines = {
        "count": answer.count,
        "outcome clamp": answer.outcome,
        "range": answer.range,
        "name": answer.interval,
        "name apart clamp": answer.prevalence,
        "name apart": answer.beside,
        "small apart": answer.method,
    }
    parts = "".join(
        f'<div class="{style}">{escape(text)}</div>' for style, text in lines.items() if text
    )
    st.html(f'<div class="stage-answer" style="{size}">{parts}</div>')


def view(section: Section) -> None:
    first = section.blocks[0]
    chart = next((block for block in section.blocks if isinstance(block, Chart)), None)
    if isinstance(first, Answer) and first.count:
        with st.container(horizontal=True, height="stretch", wrap=False, key="story"):
            big_answer(first)
            if chart:
                draw(chart, section.key)
        return
    widgets.text(section.finding or section.heading, "stage-line")
    if chart:
        draw(chart, section.key)
    elif table := next((block for block in section.blocks if isinstance(block, Table)), None):
        widgets.table(table)


def show(study: Study) -> None:
    views = {section.name: section for section in sections(study, Place.STAGE)}
    if st.session_state.get("present_view") not in views:
        st.session_state.present_view = next(iter(views))
    with st.container(key="stage", height=640, border=False, gap="xsmall"):
        title = study.labels.study
        st.html(f'<h1 class="title clamp{" long" * (len(title) > 60)}">{escape(title)}</h1>')
        with st.container(height="stretch", key="view", gap="xsmall"):
            view(views[st.session_state.present_view])
        if doubts := [
            notice
            for notice in sentences.worded(study.result.warnings, study.labels)
            if not notice.is_information
        ]:
            lines = " ".join(f"⚠\ufe0e {escape(sentences.gist(notice))}" for notice in doubts)
            st.html(f'<div class="stage-warnings" role="alert">{lines}</div>')
        with st.container(horizontal=True, vertical_alignment="center"):
            st.segmented_control(
                "View",
                list(views),
                required=True,
                label_visibility="collapsed",
                **state.kept("present_view"),
            )
            st.space("stretch")
            widgets.source_badge()
            with st.popover("Your words", icon=":material/edit:"), st.container(width=380):
                sharing.name_inputs()
            with (
                st.popover("Export and save", icon=":material/download:"),
                st.container(width=380, gap="xsmall"),
            ):
                sharing.export_buttons(study)
                sharing.save_and_link(study)
                widgets.chart_format()


if result := widgets.result_or_pointer():
    show(sharing.study_of(result))
