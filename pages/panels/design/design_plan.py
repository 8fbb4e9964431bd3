"""The Design page: from guesses to a number of reviews."""

import streamlit as st

from anchorcrc_core import InputError
from anchorcrc_core.planning.plan import MAX_PINNED
from anchorcrc_core.planning.plans import AnyPlan
from anchorcrc_core.presentation.planning import plans
from pages.common import widgets
from pages.common.session import Fields
from pages.draft.design_inputs import (
    TIERS,
)
from pages.draft.study_draft import draft
from pages.panels.design import design_controls, design_views
from pages.shell import tab_storage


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
    if draft.plan and st.button(
        "Show the study's plan", type="tertiary", on_click=draft.guesses.show, args=(draft.plan,)
    ):
        st.rerun()  # The guesses are outside this fragment.


def _actions(plan: AnyPlan) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        design_views.choose(plan)
        st.button(
            "Pinned" if plan in draft.pinned else "Pin to compare",
            on_click=lambda: draft.update(pinned=(*draft.pinned, plan)),
            disabled=plan in draft.pinned or len(draft.pinned) >= MAX_PINNED,
            help=f"Up to {MAX_PINNED} designs.",
        )
        asked = st.button("Check by simulation")
        _adoption(plan)
    if asked:
        with st.spinner("Simulating…"):
            _checked.design_check = plan, plans.check_sentence(plan, plan.check_by_simulation())
    checked, verdict = _checked.design_check
    if checked == plan:
        st.info(verdict, icon=":material/casino:")


def _answer() -> None:
    design_controls.show_sample_size(draft.guesses.design())
    plan = draft.guesses.plan()
    widgets.text(plans.plan_sentence(plan, draft.labels()), "lead plan")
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
        if draft.guesses.allocation != "simple" and draft.guesses.kind != TIERS:
            label = "Go back to a simple random sample"
            st.button(label, on_click=draft.guesses.reset, args=("allocation",))


def show() -> None:
    has_grid = draft.guesses.kind == TIERS
    guesses_side, answer_side = st.columns([1, 1.75 if has_grid else 3], gap="large")
    with guesses_side.container(gap="xsmall"):
        design_controls.show_guesses()
    with answer_side.container(gap="xsmall"):
        _explore()
