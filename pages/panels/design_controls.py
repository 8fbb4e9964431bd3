"""The Design page's guesses, and its slider."""

import streamlit as st

from anchorcrc_core import Design, InputError
from anchorcrc_core.planning.variance import SMALLEST_SAMPLE
from anchorcrc_core.presentation import plans
from pages.common import design_state, state, widgets
from pages.common.design_state import touch
from pages.common.units import to_percent

_SLIDER_STEPS = 200


def _take_from_counts() -> None:
    try:
        tables = state.tables()
        design = Design._like(tables)
    except InputError as error:
        st.session_state.design_error = error
        return
    st.session_state.design_population = f"{design.population:,}"
    for name in ("prevalence", "completeness", "ppv"):
        st.session_state[f"design_{name}"] = to_percent(float(f"{getattr(design, name):.4g}"))
    design_state.set_reviews(int(tables.sample_size.sum()))


def show_guesses() -> None:
    st.button("Take from the Estimate page", on_click=_take_from_counts, width="stretch")
    if error := st.session_state.pop("design_error", None):
        widgets.problem(error)
    st.text_input("Registry size", on_change=touch, **state.kept("design_population"))
    widgets.number_field("Prevalence (%)", "design_prevalence", on_change=touch)
    widgets.percent_slider("Share of cases that the signals catch", "design_completeness", 1, touch)
    widgets.percent_slider("Share of signals that are true (PPV)", "design_ppv", 1, touch)
    widgets.number_field("Cost per review", "design_cost", placeholder="Optional", on_change=touch)
    widgets.number_field("Confidence level (%)", "design_level", on_change=touch)
    st.checkbox("Show this design in Present and exports", **state.kept("design_chosen"))


def _dragged(population: int) -> None:
    reviews = round(st.session_state.design_rate / 100 * population)
    st.session_state.design_reviews = max(reviews, SMALLEST_SAMPLE)
    first_change = not st.session_state.design_touched
    touch()
    if first_change:
        st.rerun(scope="app")  # The checkbox that touch() ticks is outside the fragment.


def _typed() -> None:
    design_state.set_reviews(st.session_state.design_reviews)


def top_rate(design: Design) -> float:
    reach = max(st.session_state.design_reach or 0, st.session_state.design_reviews or 0)
    return plans.highest_rate(design, min(reach, design.population))


def show_sample_size(design: Design) -> None:
    top = to_percent(top_rate(design))
    rate = 100 * (st.session_state.design_reviews or 0) / design.population
    st.session_state.design_rate = min(max(rate, 0.0), top)
    slider_side, number_side = st.columns([4, 1], gap="medium")
    slider_side.slider(
        "Sampling rate",
        0.0,
        top,
        step=top / _SLIDER_STEPS,
        format="%.3g%%",
        key="design_rate",
        on_change=_dragged,
        args=(design.population,),
    )
    number_side.number_input(
        "Reviews", value=None, step=10, on_change=_typed, **state.kept("design_reviews")
    )
