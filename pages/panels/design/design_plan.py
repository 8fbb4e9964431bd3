"""The Design page: from guesses to a number of reviews."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from anchorcrc_core import InputError
from anchorcrc_core.planning.plan import MAX_PINNED
from anchorcrc_core.planning.plans import AnyPlan
from anchorcrc_core.presentation.planning import plans
from pages.common import widgets
from pages.common.session import Fields, value_of
from pages.draft.design_inputs import TIERS
from pages.draft.study_draft import draft
from pages.panels.design import design_controls, design_views
from pages.panels.design.live_plan import LivePlan


class _Check(Fields):
    design_check: tuple[AnyPlan | None, str] = (None, "")


_checked = _Check()


def _adoption(plan: AnyPlan) -> None:
    if plan == draft.plan:
        st.button(
            "Drop the study's plan", icon=":material/check:", on_click=draft.reset, args=("plan",)
        )
        return
    st.button(
        "Adopt this plan instead" if draft.plan else "Adopt this plan",
        help="Make it the study's, for Present, the exports and saved files.",
        on_click=lambda: draft.update(plan=plan),
    )
    if draft.plan:
        label, shown = "Show the study's plan", (draft.plan,)
        st.button(label, type="tertiary", on_click=draft.guesses.show, args=shown)


def _actions(plan: AnyPlan) -> None:
    st.button(
        "Pinned" if plan in draft.pinned else "Pin to compare",
        on_click=lambda: draft.update(pinned=(*draft.pinned, plan)),
        disabled=plan in draft.pinned or len(draft.pinned) >= MAX_PINNED,
        help=f"Up to {MAX_PINNED} designs.",
    )
    st.button("Check by simulation", key="design_check_asked")
    _adoption(plan)


def _check(plan: AnyPlan) -> None:
    if value_of("design_check_asked"):
        with st.spinner("Simulating…"):
            _checked.design_check = plan, plans.check_sentence(plan, plan.check_by_simulation())
    checked, verdict = _checked.design_check
    if checked == plan:
        st.info(verdict, icon=":material/casino:")


def _answer(actions: DeltaGenerator) -> LivePlan:
    design_controls.show_sample_size(draft.guesses.design())
    plan = draft.guesses.plan()
    with actions:
        _actions(plan)
    live = LivePlan(plan)
    live.show_sentence()
    with st.container():  # Always there, so that the chart below it is never made anew.
        _check(plan)
    design_views.show(plan, live)
    return live


def show(actions: DeltaGenerator) -> None:
    has_grid = draft.guesses.kind == TIERS
    guesses_side, answer_side = st.columns([1, 1.85 if has_grid else 2.5], gap="large")
    with guesses_side.container(gap="xsmall"):
        design_controls.show_guesses()
        design_controls.show_limits()
    with answer_side.container(gap="xsmall"):
        try:
            _answer(actions).send_ahead()
        except InputError as error:
            widgets.problem(error)
            if draft.guesses.is_split:
                label = "Go back to a simple random sample"
                st.button(label, on_click=draft.guesses.reset, args=("allocation",))
