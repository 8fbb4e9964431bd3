"""The views of a plan. Only the one on screen is worked out."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import streamlit as st

from anchorcrc_core import Design, InputError, Plan
from anchorcrc_core.model.checks import positive
from anchorcrc_core.planning.plan import ALLOCATIONS, MAX_PINNED
from anchorcrc_core.planning.plans import AnyDesign, AnyPlan
from anchorcrc_core.presentation.elements import numbers
from anchorcrc_core.presentation.elements.glossary import explained
from anchorcrc_core.presentation.planning import plans, tier_plans
from anchorcrc_core.render.figures.charts import curves_figure
from anchorcrc_core.render.figures.planning import what_if_figure
from pages.common import widgets
from pages.common.session import Fields, remembered, value_of
from pages.draft.design_inputs import (
    ABSOLUTE,
    RELATIVE,
)
from pages.draft.study_draft import draft
from pages.panels.design import design_controls

_ASSURANCES = (0.8, 0.9)
_ABOUT_THE_CURVES = (
    f"{explained('ML')} The known-PPV curve never reaches zero: a PPV from elsewhere leaves to "
    "chance how many of your own signals are true."
)


class _Controls(Fields):
    assured: tuple[object, Sequence[int]] = (None, ())


_controls = _Controls("design_")


def _curves(plan: AnyPlan) -> None:
    design, top = plan.design, design_controls.top_rate(plan.design)
    lines = remembered("curves", (design, top), lambda: plans.precision_lines(design, top))
    figure = curves_figure(plans.precision_curves(plan, draft.labels(), lines), 305)
    alt = "Expected precision against the sampling rate"
    widgets.chart(figure, "precision", alt, of_study=not draft.example_title())


def _precision(plan: AnyPlan) -> None:
    if not plan.design.tiers:
        _curves(plan)
        widgets.text(_ABOUT_THE_CURVES, "note")
        return
    chart_side, table_side = st.columns([5, 3], gap="small")
    with chart_side:
        _curves(plan)
    with table_side:
        widgets.table(
            tier_plans.split_table(plan).without("People").without("Guessed share of cases")
        )


def _target(design: AnyDesign) -> float:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        size = widgets.number_field(
            "Target: give or take", width=170, **draft.guesses.widget("target")
        )
        unit = st.selectbox(
            "Unit",
            [RELATIVE, ABSOLUTE],
            width=190,
            label_visibility="collapsed",
            **draft.guesses.widget("unit"),
        )
    return positive(size, "The target") * (design.cases / 100 if unit == RELATIVE else 1)


def _offer(lead: str, design: AnyDesign, reviews: int, tail: str = "") -> None:
    # The budget's longer sentence has a narrow column, so its button may go below.
    with st.container(horizontal=True, vertical_alignment="center", wrap=bool(tail)):
        widgets.text(f"{lead}: {plans.reviews(design.plan(reviews))}{tail}.")
        st.button(
            f"Use {reviews:,}",
            key=f"use_{lead}",
            on_click=draft.guesses.set_reviews,
            args=(reviews,),
        )


def _assured(design: Design, target: float) -> None:
    if st.button("Find the sample that meets it 80% or 90% of the time"):
        with st.spinner("Simulating…"):
            found = [design.sample_size_for(target, assurance=share) for share in _ASSURANCES]
        _controls.assured = (design, target), found
    asked, sizes = _controls.assured
    if asked == (design, target):
        for share, reviews in zip(_ASSURANCES, sizes, strict=True):
            _offer(f"Met {share:.0%} of the time", design, reviews)
    st.caption(
        "For a simple random sample. The simulation measures the finite-population interval."
    )


def _for_a_budget(design: AnyDesign) -> None:
    if (
        budget := widgets.number_field("Budget", 500.0, **draft.guesses.widget("budget"))
    ) is not None:
        reviews = design.sample_size_within(budget)
        precision = plans.precision(design.plan(reviews), draft.labels())
        _offer("It buys", design, reviews, f", for {precision}")


def _targets(plan: AnyPlan) -> None:
    design = plan.design
    target_side, budget_side = st.columns([7, 3], gap="medium")
    with budget_side:
        try:
            _for_a_budget(design)
        except InputError as error:
            widgets.problem(error)
    with target_side:
        target = _target(design)
        _offer("Met about half of the time", design, design.sample_size_for(target))
        if isinstance(design, Design):
            _assured(design, target)


def _what_if(plan: Plan) -> None:
    design = plan.design
    target = design.half_width(plan.sample_size)
    widgets.text(
        f"Reviews needed to keep {numbers.plus_minus(target)} with a simple random sample, "
        "under other guesses. A blank cell is impossible."
    )
    widgets.chart(
        what_if_figure(design, target, 325),
        "reviews-needed",
        "Reviews needed by PPV and completeness",
        of_study=not draft.example_title(),
    )


def _splits(plan: Plan) -> None:
    possible, reasons = [], []
    for allocation in ALLOCATIONS:
        try:
            possible.append(replace(plan, allocation=allocation))
        except InputError as error:
            reasons.append(str(error))
    widgets.table(replace(plans.allocation_table(possible, plan), note=" ".join(reasons)))
    design_controls.allocation_field(horizontal=True)
    st.caption(
        "After a split the ML estimate and the finite-population interval stay valid; the random "
        "sample alone does not. Load the record of the draw with the results, or declare the split "
        "under Settings on the Estimate page."
    )


def _unpin(plan: AnyPlan) -> None:
    draft.pinned = tuple(each for each in draft.pinned if each != plan)


def _compare(_: AnyPlan) -> None:
    if not (pinned := plans.named(None, draft.pinned)):
        st.info(f"Pin up to {MAX_PINNED} designs to see them side by side.")
        return
    widgets.table(plans.comparison_table(pinned))
    with st.container(horizontal=True):
        is_own = not draft.example_title()
        widgets.csv_button(
            "Download (CSV)", lambda: plans.plans_frame(pinned), "designs", of_study=is_own
        )
        for name, each in pinned.items():
            st.button(f"Unpin {name[-1]}", on_click=_unpin, args=(each,))


# Each view, and whether it is for tiers too.
_VIEWS: dict[str, tuple[Callable[[Any], None], bool]] = {
    "Expected precision": (_precision, True),
    "Reach a target": (_targets, True),
    "If the guesses are wrong": (_what_if, False),
    "Split by signal": (_splits, False),
    "Compare pinned designs": (_compare, True),
}


def _names(plan: AnyPlan) -> list[str]:
    return [name for name, (_, always) in _VIEWS.items() if always or not plan.design.tiers]


def choose(plan: AnyPlan) -> None:
    st.selectbox("Show", _names(plan), width=215, label_visibility="collapsed", key="design_view")


def show(plan: AnyPlan) -> None:
    asked = value_of("design_view")
    try:
        (_VIEWS[asked][0] if asked in _names(plan) else _precision)(plan)
    except InputError as error:
        widgets.problem(error)
