"""The design being weighed, which the Design page edits and the Present page shows."""

from collections.abc import Sequence

import streamlit as st

from anchorcrc_core import Design, InputError, Plan
from anchorcrc_core.checks import typed_count
from pages.common.units import from_percent, to_percent

_FIRST_PLAN = Plan(Design(population=1000, prevalence=0.1, completeness=0.54, ppv=0.72), 200)


def set_plan(plan: Plan | None) -> None:
    """Show this plan as the chosen one; without one, start afresh."""
    shown = plan or _FIRST_PLAN
    design = shown.design
    st.session_state.update(
        design_population=f"{design.population:,}",
        design_prevalence=to_percent(design.prevalence),
        design_completeness=to_percent(design.completeness),
        design_ppv=to_percent(design.ppv),
        design_level=to_percent(design.confidence_level),
        design_cost=design.cost_per_review,
        design_allocation=shown.allocation,
        design_chosen=plan is not None,
        design_touched=plan is not None,
    )
    st.session_state.design_reviews = st.session_state.design_reach = shown.sample_size


def initialise() -> None:
    if "design_touched" not in st.session_state:
        set_plan(None)


def touch() -> None:
    """The first change makes the design the user's own, and so part of their study."""
    if not st.session_state.design_touched:
        st.session_state.design_touched = st.session_state.design_chosen = True


def set_reviews(reviews: int) -> None:
    # The reach sets the slider's range. Dragging leaves it alone, so the scale holds still.
    st.session_state.design_reviews = st.session_state.design_reach = reviews
    touch()


def design() -> Design:
    guess = st.session_state
    return Design(
        typed_count(guess.design_population, "The registry size"),
        from_percent(guess.design_prevalence, "The prevalence"),
        from_percent(guess.design_completeness, "The share signalled", zero=True, full=True),
        from_percent(guess.design_ppv, "The PPV", full=True),
        from_percent(guess.design_level, "The confidence level"),
        guess.design_cost or None,
    )


def plan() -> Plan:
    return Plan(design(), st.session_state.design_reviews, st.session_state.design_allocation)


def chosen_plan() -> Plan | None:
    try:
        return plan() if st.session_state.get("design_chosen") else None
    except InputError:
        return None


def pinned() -> tuple[Plan, ...]:
    """The pinned designs that belong to the study on screen."""
    return tuple(st.session_state.get("pinned", ()))


def set_plans(plan: Plan | None, pinned: Sequence[Plan]) -> None:
    """Give the study now on screen these designs, in place of any others."""
    set_plan(plan)
    st.session_state.pinned = tuple(pinned)
