"""The result, for the back of the room."""

from dataclasses import replace
from html import escape

import streamlit as st

from anchorcrc_core import GroupedAnalysis, Study
from anchorcrc_core.figures.charts import curves_figure, forest_figure, story_figure
from anchorcrc_core.presentation import charts, numbers, plans, sentences
from anchorcrc_core.presentation.sentences import shortened
from pages.common import sharing, state, widgets
from pages.common.router import ensure_routed

ensure_routed()

TEXT_SIZE = 21
NOMINAL_HEIGHT = 440  # The charts stretch to whatever the window leaves.
FOREST_ROWS = 11


def story(study: Study) -> None:
    result, labels = study.result, study.labels
    if (cases := result.headline) is None or result.prevalence is None:
        widgets.text(sentences.answer(result, labels), "stage-line")
        return
    count = numbers.count(cases.estimate)
    size = f"--count-size: min(19vh, {54 / max(len(count), 4):.1f}vw)"
    among = f"of {result.counts.population:,} {shortened(labels.population, 70)}"
    prevalence = f"{numbers.percent(result.prevalence.estimate)} {among}"
    with st.container(horizontal=True, height="stretch", wrap=False, key="story"):
        st.html(
            f'<div class="stage-answer" style="{size}"><div class="count">{count}</div>'
            f'<div class="outcome clamp">{escape(shortened(labels.outcome, 70))}</div>'
            f'<div class="range">{numbers.count_span(cases, 0)}</div>'
            f'<div class="name">{escape(sentences.interval_note(result))}</div>'
            f'<div class="name clamp">{escape(prevalence)}</div></div>'
        )
        figure = story_figure(charts.story(result, labels), NOMINAL_HEIGHT, TEXT_SIZE)
        widgets.chart(
            figure, "story", "Signals, minus false signals, plus missed cases", stretch=True
        )


def _answer_line(study: Study) -> None:
    widgets.text(sentences.answer(study.result, study.labels), "stage-line clamp")


def forest(study: Study) -> None:
    _answer_line(study)
    content = charts.forest(study.result, study.labels)
    if len(content.rows) > FOREST_ROWS:
        starts = range(0, len(content.rows), FOREST_ROWS)
        first = st.select_slider(
            "Groups shown",
            starts,
            format_func=lambda i: f"from {i + 1}",
            label_visibility="collapsed",
        )
        content = replace(content, rows=content.rows[first : first + FOREST_ROWS])
    widgets.chart(
        forest_figure(content, TEXT_SIZE - 3),
        "forest-plot",
        "Forest plot of the estimates",
        stretch=True,
    )


def posterior(study: Study) -> None:
    _answer_line(study)
    if curves := charts.posterior(study.result, study.labels, lane=0.3):
        widgets.chart(
            curves_figure(curves, NOMINAL_HEIGHT, TEXT_SIZE - 2),
            "posterior",
            "The distribution of the true count",
            stretch=True,
        )


def design(study: Study) -> None:
    plan = study.plan or study.pinned[-1]
    caution = " The sample is too sparse for this formula to be reliable." * bool(plan.warnings)
    lead = f"A plan for a registry of {plan.design.population:,}. "
    widgets.text(lead + plans.plan_sentence(plan, study.labels) + caution, "stage-line")
    figure = curves_figure(
        plans.precision_curves(plan, study.labels), NOMINAL_HEIGHT, TEXT_SIZE - 2
    )
    widgets.chart(figure, "precision", "Expected precision against the sampling rate", stretch=True)


def show(study: Study) -> None:
    grouped = isinstance(study.result, GroupedAnalysis)
    views = {"Story": story, "Groups" if grouped else "Forest plot": forest, "Posterior": posterior}
    views |= {"Design": design} if study.plan or study.pinned else {}
    if st.session_state.get("present_view") not in views:
        st.session_state.present_view = "Story"
    with st.container(key="stage", height=640, border=False, gap="xsmall"):
        title = study.labels.study
        st.html(f'<h1 class="title clamp{" long" * (len(title) > 60)}">{escape(title)}</h1>')
        with st.container(height="stretch", key="view", gap="xsmall"):
            views[st.session_state.present_view](study)
        if doubts := [notice for notice in study.result.warnings if not notice.is_information]:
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
