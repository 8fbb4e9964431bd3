"""The Design page's tabs. Whatever simulates waits for a click, so the slider stays instant."""

from dataclasses import replace

import streamlit as st

from anchorcrc_core import Design, InputError, Plan, simulate
from anchorcrc_core.checks import positive
from anchorcrc_core.figures.charts import curves_figure
from anchorcrc_core.figures.planning import what_if_figure
from anchorcrc_core.planning.plan import ALLOCATIONS, MAX_PINNED
from anchorcrc_core.presentation import numbers, plans
from pages.common import design_state, state, widgets
from pages.panels import design_controls

_RELATIVE, _ABSOLUTE = "% of the estimate", "cases"
_ASSURANCES = (0.8, 0.9)


def _pin(plan: Plan) -> None:
    st.session_state.pinned = (*st.session_state.pinned, plan)


def _unpin(plan: Plan) -> None:
    st.session_state.pinned = tuple(each for each in st.session_state.pinned if each != plan)


def _check(plan: Plan) -> None:
    run = simulate(plan.registry, draws=1000, confidence_level=plan.design.confidence_level)
    st.session_state.design_check = plan, plans.check_sentence(plan, run)


def show_check(plan: Plan) -> None:
    checked, verdict = st.session_state.get("design_check", (None, ""))
    if checked == plan:
        st.info(verdict, icon=":material/casino:")


def _actions(plan: Plan) -> None:
    pinned = st.session_state.pinned
    label = "Pinned" if plan in pinned else f"Pin to compare ({len(pinned)} of {MAX_PINNED})"
    with st.container(horizontal=True):
        full = plan in pinned or len(pinned) >= MAX_PINNED
        st.button(label, icon=":material/keep:", on_click=_pin, args=(plan,), disabled=full)
        st.button("Check by simulation", icon=":material/casino:", on_click=_check, args=(plan,))


def precision(plan: Plan) -> None:
    lines = plans.precision_lines(plan.design, design_controls.top_rate(plan.design))
    curves = plans.precision_curves(plan, state.labels(), lines)
    widgets.chart(
        curves_figure(curves, 305), "precision", "Expected precision against the sampling rate"
    )
    _actions(plan)
    st.caption(
        "The known-PPV curve never reaches zero: a PPV from elsewhere leaves to chance how many of "
        "your own signals are true, whereas review finds that out."
    )


def _target(design: Design) -> float:
    state.set_defaults({"design_target": 20.0, "design_unit": _RELATIVE})
    with st.container(horizontal=True, vertical_alignment="bottom"):
        size = widgets.number_field("Target: give or take", "design_target", width=170)
        unit = st.selectbox(
            "Unit",
            [_RELATIVE, _ABSOLUTE],
            width=190,
            label_visibility="collapsed",
            **state.kept("design_unit"),
        )
    return positive(size, "The target") * (design.cases / 100 if unit == _RELATIVE else 1)


def _offer(lead: str, design: Design, reviews: int, tail: str = "") -> None:
    # The budget's longer sentence has a narrow column, so its button may go below.
    with st.container(horizontal=True, vertical_alignment="center", wrap=bool(tail)):
        widgets.text(f"{lead}: {plans.reviews(Plan(design, reviews))}{tail}.")
        st.button(
            f"Use {reviews:,}",
            key=f"use_{lead}",
            on_click=design_state.set_reviews,
            args=(reviews,),
        )


def _for_a_target(design: Design) -> None:
    st.subheader("The smallest sample for a target")
    target = _target(design)
    _offer("Met about half of the time", design, design.sample_size_for(target))
    if st.button("Find the sample that meets it 80% or 90% of the time"):
        with st.spinner("Simulating…"):
            sizes = [design.sample_size_for(target, assurance=share) for share in _ASSURANCES]
        st.session_state.design_assured = (design, target), sizes
    asked, sizes = st.session_state.get("design_assured", (None, []))
    if asked == (design, target):
        for share, reviews in zip(_ASSURANCES, sizes, strict=True):
            _offer(f"Met {share:.0%} of the time", design, reviews)
    st.caption(
        "For a simple random sample. The simulation measures the finite-population interval."
    )


def targets(plan: Plan) -> None:
    design = plan.design
    target_side, budget_side = st.columns([7, 3], gap="medium")
    with budget_side:
        st.subheader("The best for a budget")
        budget = widgets.number_field("Budget", "design_budget", 500.0)
        try:
            if budget is not None:
                reviews = design.sample_size_within(budget)
                _offer(
                    "It buys",
                    design,
                    reviews,
                    f", for {plans.precision(Plan(design, reviews), state.labels())}",
                )
        except InputError as error:
            widgets.problem(error)
    with target_side:
        _for_a_target(design)


def what_if(plan: Plan) -> None:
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
    )


def splits(plan: Plan) -> None:
    possible, reasons = [], []
    for allocation in ALLOCATIONS:
        try:
            possible.append(replace(plan, allocation=allocation))
        except InputError as error:
            reasons.append(str(error))
    widgets.table(replace(plans.allocation_table(possible, plan), note=" ".join(reasons)))
    st.radio(
        "Sample this way",
        list(ALLOCATIONS),
        format_func=ALLOCATIONS.__getitem__,
        horizontal=True,
        on_change=design_state.touch,
        **state.kept("design_allocation"),
    )
    st.caption(
        "After a split, declare it under Settings on the Estimate page. The ML estimate and the "
        "finite-population interval stay valid; the random sample alone does not."
    )
    _actions(plan)


def compare(plan: Plan) -> None:
    if pinned := plans.named(None, st.session_state.pinned):
        widgets.table(plans.comparison_table(pinned))
        with st.container(horizontal=True):
            widgets.csv_button("Download (CSV)", lambda: plans.plans_frame(pinned), "designs")
            for name, each in pinned.items():
                st.button(f"Unpin {name[-1]}", on_click=_unpin, args=(each,))
    else:
        st.info(f"Pin up to {MAX_PINNED} designs to see them side by side.")
    _actions(plan)
