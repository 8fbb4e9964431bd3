"""The Design page: from guesses to a number of reviews."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from anchorcrc_core import InputError
from anchorcrc_core.planning.interfaces import AnyPlan
from anchorcrc_core.planning.plan import MAX_PINNED
from anchorcrc_core.presentation.planning import plans
from pages.common import buttons, widgets
from pages.common.session import Fields
from pages.draft.design_inputs import TIERS, TOTAL
from pages.draft.study_draft import draft
from pages.panels.design import aim_controls, design_controls, design_views
from pages.panels.design.live_plan import LivePlan


class _Check(Fields):
    design_check: tuple[AnyPlan | None, str] = (None, "")


_checked = _Check()


def _adoption(plan: AnyPlan) -> None:
    if plan == draft.plan:
        buttons.button("Drop the study's plan", draft.reset, "plan", icon=":material/check:")
        return
    buttons.button(
        "Adopt this plan instead" if draft.plan else "Adopt this plan",
        lambda: draft.update(plan=plan),
        help="Make it the study's, for Present, the exports and saved files.",
    )
    if draft.plan:
        label, shown = "Show the study's plan", (draft.plan,)
        buttons.button(label, draft.guesses.show, *shown, type="tertiary")


def _actions(plan: AnyPlan) -> bool:
    """True if a check by simulation is asked for."""
    buttons.button(
        "Pinned" if plan in draft.pinned else "Pin to compare",
        lambda: draft.update(pinned=(*draft.pinned, plan)),
        disabled=plan in draft.pinned or len(draft.pinned) >= MAX_PINNED,
        help=f"Up to {MAX_PINNED} designs.",
    )
    is_asked = buttons.pressed("Check by simulation")
    _adoption(plan)
    return is_asked


def _check(plan: AnyPlan, *, is_asked: bool) -> None:
    if is_asked:
        with st.spinner("Simulating…"):
            _checked.design_check = plan, plans.aim_of(plan, draft.labels()).check
    checked, verdict = _checked.design_check
    if checked == plan:
        st.info(widgets.as_markdown(verdict), icon=":material/casino:")


def _answer(actions: DeltaGenerator) -> LivePlan:
    design_controls.show_sample_size(draft.guesses.design())
    plan = draft.with_example_guesses(draft.guesses.plan())
    with actions:
        is_asked = _actions(plan)
    live = LivePlan(plan)
    live.show_sentence()
    with st.container():  # Always there, so that the chart below it is never made anew.
        aim_controls.offer_own_rates(plan)
        _check(plan, is_asked=is_asked)
    design_views.show(plan, live)
    return live


def show(actions: DeltaGenerator) -> None:
    with actions:
        aim_controls.choose()
    is_for_the_total = draft.guesses.aim == TOTAL
    is_wide = draft.guesses.kind == TIERS or not is_for_the_total
    guesses_side, answer_side = st.columns([1, 1.85 if is_wide else 2.5], gap="large")
    with guesses_side.container(gap="xsmall"):
        if not is_for_the_total:
            with st.container(border=True, gap="xsmall"):
                aim_controls.show()
                design_controls.show_target()
        design_controls.show_guesses()
        if is_for_the_total:
            design_controls.show_target()
        design_controls.show_budget()
    with answer_side.container(gap="xsmall"):
        try:
            _answer(actions).send_ahead()
        except InputError as error:
            widgets.problem(error)
            if draft.guesses.is_split:
                label = "Go back to a simple random sample"
                buttons.button(label, draft.guesses.reset, "allocation")
