"""The result, for the back of the room."""

from dataclasses import replace
from html import escape

import streamlit as st

from anchorcrc_core import Study
from anchorcrc_core.presentation.elements.blocks import Answer, Place, Section
from anchorcrc_core.presentation.elements.charts import Chart, Forest, Story
from anchorcrc_core.presentation.elements.tables import Table
from anchorcrc_core.presentation.result import sentences
from anchorcrc_core.presentation.sections import sections
from anchorcrc_core.render.figures.charts import chart_figure
from pages.common import sharing, widgets
from pages.common.session import Fields
from pages.draft.study_draft import draft
from pages.shell import window
from pages.shell.router import ensure_routed

ensure_routed()

PHONE_WIDTH = 640
NOMINAL_HEIGHT = 440  # The charts stretch to whatever the window leaves.
FOREST_ROWS = 11


class Controls(Fields):
    view: str = ""


controls = Controls("present_")


def text_size(width: int, height: int) -> int:
    """19 px on a projector of 1280 × 720, and in proportion on any other screen."""
    return max(11, round(19 * min(width / 1280, height / 720)))


def draw(chart: Chart, name: str) -> None:
    if isinstance(chart, Forest) and len(chart.rows) > FOREST_ROWS:
        first = st.select_slider(
            "Rows shown",
            range(0, len(chart.rows), FOREST_ROWS),
            format_func=lambda i: f"from {i + 1}",
            label_visibility="collapsed",
        )
        chart = replace(chart, rows=chart.rows[first : first + FOREST_ROWS])
    size = text_size(*screen) + 2 * (isinstance(chart, Story) and screen[0] > PHONE_WIDTH)
    if isinstance(chart, Forest) and screen[0] <= PHONE_WIDTH:
        chart = chart.narrowed()
    widgets.chart(chart_figure(chart, NOMINAL_HEIGHT, size), name, chart.description, stretch=True)


def big_answer(answer: Answer) -> None:
    room = 54 if screen[0] > PHONE_WIDTH else 76
    size = f"--count-size: min(19vh, {room / max(len(answer.count), 4):.1f}vw)"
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
        if first.change:
            widgets.text(first.change, "stage-line")
        beside = screen[0] > PHONE_WIDTH
        with st.container(horizontal=beside, height="stretch", wrap=not beside, key="story"):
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
    if controls.view not in views:
        controls.view = next(iter(views))
    with st.container(key="stage", height=640, border=False, gap="xsmall"):
        title = study.labels.study
        st.html(f'<h1 class="title clamp{" long" if len(title) > 60 else ""}">{escape(title)}</h1>')
        with st.container(height="stretch", key="view", gap="xsmall"):
            view(views[controls.view])
        if doubts := [
            notice
            for notice in sentences.worded(study.analysis.warnings, study.labels)
            if not notice.is_information
        ]:
            lines = " ".join(f"⚠\ufe0e {escape(sentences.gist(notice))}" for notice in doubts)
            st.html(f'<div class="stage-warnings" role="alert">{lines}</div>')
        with st.container(horizontal=True, vertical_alignment="center"):
            st.segmented_control(
                "View",
                list(views),
                format_func=widgets.as_markdown,
                required=True,
                label_visibility="collapsed",
                **controls.widget("view"),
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
                sharing.save_and_link("stage")
                widgets.chart_format()


screen = window.size()
if widgets.result_or_pointer():
    show(draft.study())
