"""Can the method be trusted in a setting like mine?"""

import streamlit as st

from anchorcrc_core import InputError
from anchorcrc_core.presentation.simulation.simulations import scenario_sentence
from pages.common import widgets
from pages.draft import state
from pages.panels.simulate import (
    known_registry,
    like_mine,
    scenario_controls,
    simulation_results,
    simulation_runs,
)
from pages.panels.simulate.jobs import ScenarioRequest
from pages.panels.simulate.known_registry import MINE
from pages.shell.router import ensure_routed

ensure_routed()

SCENARIO, REAL = "scenario", "real"
KINDS = {SCENARIO: "Synthetic registry", REAL: "Real registries", MINE: "Like mine"}


def drop_copy() -> None:
    copy = st.session_state.pop("sim_copy", None)
    if copy:
        simulation_runs.forget(SCENARIO if copy.scenario else MINE)
    if copy and copy.scenario:
        scenario_controls.reset()
    if st.session_state.sim_kind == MINE:
        st.session_state.sim_kind = SCENARIO


def copy_mine() -> None:
    try:
        copy = like_mine.take()
    except InputError as error:
        st.session_state.sim_error = error
        return
    drop_copy()
    st.session_state.update(sim_copy=copy, sim_kind=SCENARIO if copy.scenario else MINE)
    if copy.scenario:
        simulation_runs.forget(SCENARIO)
        scenario_controls.set_own(copy.scenario, sweep=[], review=copy.review)


def copy_button() -> None:
    st.button(
        "A registry like mine",
        on_click=copy_mine,
        help="From the counts on the Estimate page",
        width="stretch",
    )


def choose_study() -> None:
    if table := st.session_state.sim_study:
        if (copy := like_mine.current()) and copy.scenario:
            drop_copy()
        scenario_controls.set_published(table)


def show_scenario(copy: like_mine.Copy | None) -> None:
    if copy:
        like_mine.show_basis(copy)
    job = simulation_runs.show(
        SCENARIO, scenario_controls.request, lambda asked: scenario_sentence(asked.scenarios)
    )
    if job and job.result and isinstance(job.request, ScenarioRequest):
        simulation_results.show(job.result, job.request.table, copy.labels if copy else None)


state.set_defaults({"sim_kind": SCENARIO})
for panel in (simulation_runs, scenario_controls, known_registry):
    panel.initialise()
if (copy := like_mine.current()) and copy.study != state.study_id():
    drop_copy()
    copy = None

kind = widgets.title_row("Does the method work?").segmented_control(
    "What to sample",
    list(KINDS)[: 3 if copy and not copy.scenario else 2],
    format_func=KINDS.__getitem__,
    required=True,
    label_visibility="collapsed",
    **state.kept("sim_kind"),
)
controls_side, results_side = st.columns([1, 3], gap="large")
with controls_side.container(gap="small" if kind == REAL else "xsmall"):
    if kind == REAL:
        known_registry.real_controls()
    elif kind == MINE:
        copy_button()
        simulation_runs.size_controls()
    else:
        scenario_controls.show(choose_study, copy_button)
with results_side:
    if error := st.session_state.pop("sim_error", None):
        widgets.problem(error)
    if kind == REAL:
        known_registry.show_real()
    elif copy and kind == MINE:
        known_registry.show_mine(copy)
    else:
        show_scenario(copy if copy and copy.scenario else None)
