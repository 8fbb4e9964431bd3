"""How many charts must we review? Then draw that sample."""

import streamlit as st

from anchorcrc_core import InputError
from anchorcrc_core.presentation import plans
from pages.common import design_state, state, tab_storage, widgets
from pages.common.router import ensure_routed
from pages.panels import design_controls, design_views, sample_draw

ensure_routed()
design_state.initialise()

VIEWS = {
    "Precision": design_views.precision,
    "Reach a target": design_views.targets,
    "If the guesses are wrong": design_views.what_if,
    "Split by signal": design_views.splits,
    "Compare": design_views.compare,
    "Draw the sample": sample_draw.show,
}


@tab_storage.fragment
def explore() -> None:
    """A fragment, so that a slider move reruns only this and the one open tab."""
    try:
        design_controls.show_sample_size(design_state.design())
        plan = design_state.plan()
    except InputError as error:
        widgets.problem(error)
        if st.session_state.design_allocation != "simple":
            st.button(
                "Go back to a simple random sample",
                on_click=st.session_state.update,
                kwargs={"design_allocation": "simple"},
            )
        return
    with st.container(gap="xsmall"):
        widgets.text(plans.plan_sentence(plan, state.labels()), "lead plan")
        if plan.warnings:  # In one box, so that the chart stays in sight.
            st.warning(plans.caution(plan), icon=":material/warning:")
        design_views.show_check(plan)
    tabs = st.tabs(list(VIEWS), key="design_tab", on_change="rerun")
    for tab, view in zip(tabs, VIEWS.values(), strict=True):
        if tab.open:
            with tab:
                try:
                    view(plan)
                except InputError as error:
                    widgets.problem(error)


widgets.title_row("How many charts must we review?")
guesses_side, answer_side = st.columns([1, 3], gap="large")
with guesses_side.container(gap="xsmall"):
    design_controls.show_guesses()
with answer_side:
    explore()
