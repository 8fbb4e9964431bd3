"""Designs compared on a registry whose true count is known: a real one, or a copy of the user's."""

from dataclasses import replace

import streamlit as st

from anchorcrc_core import InputError, Labels
from anchorcrc_core.model.checks import typed_count
from anchorcrc_core.presentation.simulation import design_comparisons as words
from anchorcrc_core.render.figures import design_comparisons as figures
from anchorcrc_core.simulation.designs import USUAL_DESIGNS, DesignComparison
from anchorcrc_core.simulation.real import REAL_REGISTRIES
from pages.common import widgets
from pages.draft import state
from pages.panels.simulate import like_mine, simulation_runs
from pages.panels.simulate.jobs import DesignsRequest

MINE = "mine"
ONE, MANY, TIERS = "One sample", "Many samples", "The registry"


def initialise() -> None:
    state.set_defaults({"sim_registry": "wilms", "sim_reviews": "200"})
    state.set_defaults({"sim_samples_drawn": 0, "sim_revealed": None})


def real_controls() -> None:
    key = st.radio(
        "A registry whose true count is known",
        REAL_REGISTRIES,
        format_func=lambda key: REAL_REGISTRIES[key].name,
        **state.kept("sim_registry"),
    )
    widgets.text(words.introduction(REAL_REGISTRIES[key]))
    st.text_input("Charts to review", **state.kept("sim_reviews"))
    with st.expander("Size of the run"):
        simulation_runs.size_controls()
    widgets.text(f"Data: {REAL_REGISTRIES[key].credit}", "note")


def _real_request() -> DesignsRequest:
    census = REAL_REGISTRIES[st.session_state.sim_registry].census
    reviews = typed_count(st.session_state.sim_reviews, "The number of charts to review")
    return DesignsRequest(census, reviews, USUAL_DESIGNS, *simulation_runs.size())


def _draw_another() -> None:
    st.session_state.sim_samples_drawn += 1


def _one_sample() -> None:
    chosen = st.session_state
    try:
        asked = _real_request()
    except InputError as error:
        widgets.problem(error)
        return
    # Each further sample is the next seed's, so that any one can be shown again.
    asked = replace(asked, replicates=2, seed=asked.seed + chosen.sim_samples_drawn)
    run = state.remembered("one_sample", asked, lambda: asked.run(lambda _: None))
    revealed = chosen.sim_revealed == asked
    with st.container(horizontal=True):
        st.button(
            "Reveal the true count",
            type="primary",
            icon=":material/visibility:",
            disabled=revealed,
            on_click=chosen.update,
            kwargs={"sim_revealed": asked},
        )
        st.button("Draw another sample", icon=":material/casino:", on_click=_draw_another)
    widgets.text(words.one_sample_sentence(run, revealed), "lead")
    figure = figures.one_sample_figure(run, revealed)
    widgets.chart(figure, "one-sample", "Each design's interval", of_study=False)
    widgets.text(words.designs_note(run), "note")


def _many_samples(run: DesignComparison, labels: Labels | None = None) -> None:
    mine = labels is not None
    widgets.text(words.conclusion(run), "lead")
    figure = figures.samples_figure(run, labels or Labels())
    widgets.chart(figure, "samples", "The first intervals of each design", of_study=mine)
    widgets.table(words.designs_table(run))
    widgets.text(words.designs_note(run), "note")
    widgets.csv_button("All results (CSV)", run.to_frame, "designs", of_study=mine)
    widgets.chart_format()


def _describe(asked: DesignsRequest) -> str:
    return f"Repeats the study {asked.replicates:,} times under each design."


def show_real() -> None:
    key = st.session_state.sim_registry
    one, many, tiers = st.tabs([ONE, MANY, TIERS], key="sim_real_tab", on_change="rerun")
    if one.open:
        with one:
            _one_sample()
    if many.open:
        with many:
            job = simulation_runs.show(key, _real_request, _describe)
            if job and job.result:
                _many_samples(job.result)
    if tiers.open:
        with tiers:
            widgets.table(words.census_table(REAL_REGISTRIES[key].census))


def show_mine(copy: like_mine.Copy) -> None:
    rivals = () if copy.census.by else ("paper", "two_rounds")[copy.census.sides is None :]

    def request() -> DesignsRequest:
        return DesignsRequest(copy.census, copy.reviews, ("own", *rivals), *simulation_runs.size())

    like_mine.show_basis(copy)
    job = simulation_runs.show(MINE, request, _describe)
    if job and job.result:
        _many_samples(job.result, copy.labels)
    with st.expander("The registry that is sampled"):
        widgets.table(words.census_table(copy.census))
