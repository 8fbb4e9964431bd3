"""The Design page's first step: from guesses to a number of reviews."""

import streamlit as st

from anchorcrc_core import InputError, Plan, compare_designs, simulate
from anchorcrc_core.planning.plan import MAX_PINNED
from anchorcrc_core.planning.plans import AnyPlan
from anchorcrc_core.presentation.planning import plans, tier_plans
from pages.common import widgets
from pages.draft import design_state, state
from pages.panels.design import design_controls, design_views
from pages.shell import tab_storage

_CHECKED_STUDIES = 1000


def _check(plan: AnyPlan) -> str:
    level = plan.design.confidence_level
    if isinstance(plan, Plan):
        return plans.check_sentence(
            plan, simulate(plan.registry, draws=1000, confidence_level=level)
        )
    split = list(plan.split.values())
    run = compare_designs(
        plan.registry, split, designs=["own"], replicates=_CHECKED_STUDIES, confidence_level=level
    )
    return tier_plans.check_sentence(plan, run)


def _actions(plan: AnyPlan) -> None:
    pins = design_state.pinned() + design_state.pinned_elsewhere()
    label = "Pinned" if plan in pins else "Pin to compare"
    full = plan in pins or len(pins) >= MAX_PINNED
    st.session_state.design_kept = design_state.is_with_study()
    with st.container(horizontal=True, vertical_alignment="center"):
        design_views.choose(plan)
        st.button(
            label,
            on_click=design_state.pin,
            args=(plan,),
            disabled=full,
            help=f"Up to {MAX_PINNED} designs.",
        )
        asked = st.button("Check by simulation")
        st.checkbox(
            "Keep with the study",
            help="Put this design in Present, the exports and saved files, for as long as the "
            "counts now on the Estimate page are.",
            key="design_kept",
            on_change=lambda: design_state.keep_with_study(st.session_state.design_kept),
        )
    if asked:
        with st.spinner("Simulating…"):
            st.session_state.design_check = plan, _check(plan)
    checked, verdict = st.session_state.get("design_check", (None, ""))
    if checked == plan:
        st.info(verdict, icon=":material/casino:")


def _answer() -> None:
    design_controls.show_sample_size(design_state.design())
    plan = design_state.plan()
    widgets.text(plans.plan_sentence(plan, state.labels()), "lead plan")
    if plan.warnings:  # In one box, so that the chart stays in sight.
        st.warning(widgets.as_markdown(plans.caution(plan)), icon=":material/warning:")
    # The view is sent first, since it is what someone who moves the slider waits for.
    actions = st.container(gap="xsmall")
    design_views.show(plan)
    with actions:
        _actions(plan)


@tab_storage.fragment
def _explore() -> None:
    """A fragment, so that a slider move reruns only this."""
    try:
        _answer()
    except InputError as error:
        widgets.problem(error)
        session = st.session_state
        if session.design_allocation != "simple" and session.design_kind != design_state.TIERS:
            simple = {"design_allocation": "simple"}
            st.button("Go back to a simple random sample", on_click=session.update, kwargs=simple)


def show() -> None:
    has_grid = st.session_state.design_kind == design_state.TIERS
    guesses_side, answer_side = st.columns([1, 1.75 if has_grid else 3], gap="large")
    with guesses_side.container(gap="xsmall"):
        design_controls.show_guesses()
    with answer_side.container(gap="xsmall"):
        _explore()
