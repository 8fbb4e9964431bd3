"""The result, for the back of the room."""

from base64 import b64encode
from dataclasses import replace
from html import escape

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from anchorcrc_core import InputError, Study
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.presentation.audience import Talk
from anchorcrc_core.presentation.elements.blocks import Answer, Bullets, Place, Section, Text
from anchorcrc_core.presentation.elements.charts import Chart, Flow, Forest, Story
from anchorcrc_core.presentation.elements.tables import Table
from anchorcrc_core.presentation.result.sentences import gist
from anchorcrc_core.render.figures.charts import chart_figure
from anchorcrc_core.render.layout.fitting import even_pages
from anchorcrc_core.render.reports.web_page import flow_picture
from pages.common import section_view, sharing, widgets
from pages.common.session import Fields, value_of
from pages.draft.study_draft import draft
from pages.panels.present import clicker
from pages.shell import window
from pages.shell.router import ensure_routed

ensure_routed()

PHONE_WIDTH = 640
NOMINAL_HEIGHT = 440  # The charts stretch to whatever the window leaves.
FOREST_ROWS, TWO_LINE_ROWS = 11, 6
WARNING_SIGN, LONGEST_WARNING_LINE = "⚠\ufe0e", 400


class Controls(Fields):
    view: str = ""
    counts: StudyCounts | None = None  # Those that the view was chosen for.


controls = Controls("present_")


def text_size(width: int, height: int) -> int:
    """19 px on a projector of 1280 × 720, and in proportion on any other screen."""
    return max(11, round(19 * min(width / 1280, height / 720)))


def draw_flow(flow: Flow) -> None:
    picture = f"data:image/svg+xml;base64,{b64encode(flow_picture(flow).encode()).decode()}"
    st.html(f'<img class="stage-flow" src="{picture}" alt="{escape(flow.description)}">')


def one_page_of(forest: Forest, name: str) -> Forest:
    if len(forest.rows) > TWO_LINE_ROWS and screen[0] > PHONE_WIDTH:
        forest = forest.on_single_lines()
    if len(forest.rows) <= FOREST_ROWS:
        return forest
    pages = {
        f"{run.start + 1}–{run.stop}": run for run in even_pages(len(forest.rows), FOREST_ROWS)
    }
    chosen = st.segmented_control(
        "Rows shown",
        pages,
        default=next(iter(pages)),
        required=True,
        label_visibility="collapsed",
        key=f"present_rows_{name}",
    )
    return replace(forest, rows=forest.rows[pages[chosen]])


def draw(chart: Chart, name: str) -> None:
    if isinstance(chart, Flow):
        draw_flow(chart)
        return
    if isinstance(chart, Forest):
        chart = one_page_of(chart, name)
    size = text_size(*screen) + 2 * (isinstance(chart, Story) and screen[0] > PHONE_WIDTH)
    if isinstance(chart, Forest) and screen[0] <= PHONE_WIDTH:
        chart = chart.narrowed()
    widgets.chart(chart_figure(chart, NOMINAL_HEIGHT, size), name, chart.description, stretch=True)


def big_answer(answer: Answer) -> None:
    room = 54 if screen[0] > PHONE_WIDTH else 76
    size = f"--count-size: min(19vh, {room / max(len(answer.count), 4):.1f}vw)"
    lines = {
        "count": answer.count,
        "outcome clamp": answer.after_count,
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
        for words in (block.words for block in section.blocks if isinstance(block, Text)):
            widgets.text(words, "stage-line after")
        return
    widgets.text(section.finding or section.heading, "stage-line")
    if chart:
        draw(chart, section.key)
    elif body := next((each for each in section.blocks if isinstance(each, Table | Bullets)), None):
        section_view.block(body, section.key)
    elif isinstance(first, Text):
        section_view.block(Bullets(first.brief or [first.words]), section.key)


def choose_view(story: list[str], more: list[str]) -> None:
    st.segmented_control(
        "View",
        story + [name for name in more if name == controls.view],
        format_func=widgets.as_markdown,
        required=True,
        label_visibility="collapsed",
        **controls.widget("view"),
    )
    if more:
        st.menu_button(
            "More",
            more,
            format_func=widgets.as_markdown,
            key="present_more",
            on_click=lambda: controls.update(view=value_of("present_more")),
        )


def stage(title: str, section: Section) -> DeltaGenerator:
    """Gives the stage, for what stands under the view."""
    with (place := st.container(key="stage", height=640, border=False, gap="xsmall")):
        st.html(f'<h1 class="title clamp{" long" if len(title) > 60 else ""}">{escape(title)}</h1>')
        with st.container(height="stretch", key="view", gap="xsmall"):
            view(section)
    return place


def desk() -> DeltaGenerator:
    return st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="desk")


def with_warnings(talk: Talk) -> tuple[list[Section], str]:
    """The story, and the line under each view. Warnings that would crowd it get their own view."""
    line = " ".join(f"{WARNING_SIGN} {notice.fact}" for notice in talk.warnings)
    if len(line) <= LONGEST_WARNING_LINE:
        return talk.story, line
    answer, *rest = talk.story
    facts = Bullets([notice.fact for notice in talk.warnings])
    own = Section("warnings", "Warnings", "Warnings", "", Place.MAIN, lambda: [facts])
    first = gist(talk.warnings[0])
    return [answer, own, *rest], f"{WARNING_SIGN} {first} There is more under Warnings."


def show(study: Study) -> None:
    talk = draft.report.talk(study)
    told, warning = with_warnings(talk)
    story, more = ({each.name: each for each in some} for some in (told, talk.more))
    views = story | more
    if controls.view not in views or controls.counts != study.counts:
        controls.update(view=next(iter(views)), counts=study.counts)
    section = views[controls.view]
    with stage(study.labels.study, section):
        if warning and section.key != "warnings":
            st.html(f'<div class="stage-warnings" role="alert">{escape(warning)}</div>')
        with desk():
            choose_view(list(story), list(more))
            st.space("stretch")
            if study.result:
                widgets.source_badge()
            else:
                st.badge("A plan: no counts yet")
            clicker.show()
            sharing.your_words()
            with (
                st.popover("Export and save", icon=":material/download:"),
                st.container(width=380, gap="xsmall"),
            ):
                sharing.export_buttons(study)
                sharing.save_and_link("stage")


screen = window.size()
try:
    if draft.is_only_planned() or widgets.result_or_pointer():
        show(draft.study())
except InputError as error:
    widgets.problem(error)
