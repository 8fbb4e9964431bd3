"""Designs compared on a registry whose true count is known: a real one, or a copy of the user's."""

from collections.abc import Callable
from dataclasses import replace

import streamlit as st

from anchorcrc_core import Labels
from anchorcrc_core.model.checks import typed_count
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.presentation.simulation import design_comparisons as words
from anchorcrc_core.render.figures import design_comparisons as figures
from anchorcrc_core.simulation.designs import USUAL_DESIGNS
from anchorcrc_core.simulation.real import REAL_REGISTRIES
from pages.common import buttons, widgets
from pages.common.session import Fields, remembered
from pages.panels.simulate import simulation_runs
from pages.panels.simulate.jobs import DesignsRequest

ONE, MANY, TIERS = "One sample", "Many samples", "The registry"


class _Controls(Fields):
    registry: str = "wilms"
    reviews: str = "200"
    samples_drawn: int = 0
    revealed: DesignsRequest | None = None


chosen = _Controls("sim_")


def real_controls() -> None:
    key = st.radio(
        "A registry whose true count is known",
        REAL_REGISTRIES,
        format_func=lambda key: REAL_REGISTRIES[key].name,
        **chosen.widget("registry"),
    )
    widgets.text(words.introduction(REAL_REGISTRIES[key]))
    st.text_input("Charts to review", **chosen.widget("reviews"))
    with st.expander("Size of the run"):
        simulation_runs.size_controls()
    widgets.text(f"Data: {REAL_REGISTRIES[key].credit}", "note")


def _real_request() -> DesignsRequest:
    census = REAL_REGISTRIES[chosen.registry].census
    reviews = typed_count(chosen.reviews, "The number of charts to review")
    return DesignsRequest(census, reviews, USUAL_DESIGNS, *simulation_runs.size())


def _draw_another() -> None:
    chosen.samples_drawn += 1


def _one_sample() -> None:
    asked = _real_request()
    # Each further sample is the next seed's, so that any one can be shown again.
    asked = replace(asked, replicates=2, seed=asked.seed + chosen.samples_drawn)
    run = remembered("one_sample", asked, lambda: asked.run(lambda _: None))
    revealed = chosen.revealed == asked
    with st.container(horizontal=True):
        buttons.button(
            "Reveal the true count",
            lambda: chosen.update(revealed=asked),
            type="primary",
            icon=":material/visibility:",
            disabled=revealed,
        )
        buttons.button("Draw another sample", _draw_another, icon=":material/casino:")
    widgets.text(words.one_sample_sentence(run, revealed), "lead")
    figure = figures.one_sample_figure(run, revealed)
    widgets.chart(figure, "one-sample", "Each design's interval", of_study=False)
    widgets.text(words.designs_note(run), "note")


def compare(slot: str, request: Callable[[], DesignsRequest], labels: Labels | None = None) -> None:
    """``labels`` are those of the study that the registry copies, if it copies one."""
    job = simulation_runs.show(
        slot,
        request,
        lambda asked: f"Repeats the study {asked.replicates:,} times under each design.",
    )
    if not (job and (run := job.result)):
        return
    mine = labels is not None
    widgets.text(words.conclusion(run), "lead")
    figure = figures.samples_figure(run, labels or Labels())
    widgets.chart(figure, "samples", "The first intervals of each design", of_study=mine)
    widgets.table(words.designs_table(run))
    with st.expander("About these designs"):
        widgets.text(words.designs_note(run))
        widgets.csv_button("All results (CSV)", run.to_frame, "designs", of_study=mine)


def show_census(census: StudyCounts) -> None:
    widgets.table(words.census_table(census))


def show_real() -> None:
    widgets.tabs(
        "sim_real_tab",
        {
            ONE: _one_sample,
            MANY: lambda: compare(chosen.registry, _real_request),
            TIERS: lambda: show_census(REAL_REGISTRIES[chosen.registry].census),
        },
    )
