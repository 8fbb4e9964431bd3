"""The views of a plan. Only the one on screen is worked out."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import streamlit as st

from anchorcrc_core import InputError, Plan, Study
from anchorcrc_core.planning.interfaces import AnyDesign, AnyPlan
from anchorcrc_core.planning.plan import ALLOCATIONS, MAX_PINNED
from anchorcrc_core.presentation.elements import numbers
from anchorcrc_core.presentation.planning import plans, protocol
from anchorcrc_core.render.figures.planning import what_if_figure
from pages.common import buttons, clipboard, sharing, widgets
from pages.common.session import Fields, IncompleteError, remembered
from pages.draft.design_inputs import TOTAL
from pages.draft.study_draft import draft
from pages.panels.design import design_controls
from pages.panels.design.live_plan import LivePlan

_ASSURANCES = (0.8, 0.9)


class _Controls(Fields):
    assured: tuple[object, Sequence[int]] = (None, ())


_controls = _Controls("design_")


def _is_plain(plan: AnyPlan) -> bool:
    """A simple random sample, for the total."""
    return plan.split is None and draft.guesses.aim == TOTAL


def _offer(lead: str, design: AnyDesign, reviews: int, assurance: float) -> None:
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        widgets.text(f"{lead}: {draft.aim_for(design, reviews).effort}.")
        buttons.button(
            f"Use {reviews:,}", draft.guesses.set_reviews, reviews, key=f"use_{assurance}"
        )


def _assured(plan: Plan) -> None:
    design = plan.design
    if (target := draft.guesses.target_in_cases(design)) is None:
        raise IncompleteError("Give a target first.")
    lead = f"{numbers.plus_minus(target)} is met about half of the time"
    _offer(lead, design, draft.guesses.reviews_for_target(design) or design.population, 0.5)
    if buttons.pressed("Find the sample that meets it 80% or 90% of the time"):
        with st.spinner("Simulating…"):
            found = [design.sample_size_for(target, assurance=share) for share in _ASSURANCES]
        _controls.assured = (design, target), found
    asked, sizes = _controls.assured
    if asked == (design, target):
        for share, reviews in zip(_ASSURANCES, sizes, strict=True):
            _offer(f"Met {share:.0%} of the time", design, reviews, share)


def _what_if(plan: AnyPlan) -> None:
    if not _is_plain(plan):
        widgets.table(widgets.reworded(protocol.if_wrong(plans.aim_of(plan, draft.labels())), plan))
        return
    assert isinstance(plan, Plan)
    design, target = plan.design, plan.expected_margin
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


def _ways_compared(plan: Plan) -> None:
    possible, reasons = [], []
    for allocation in ALLOCATIONS:
        try:
            possible.append(replace(plan, allocation=allocation))
        except InputError as error:
            reasons.append(str(error))
    widgets.table(replace(plans.allocation_table(possible, plan), note=" ".join(reasons)))


def _splits(plan: Plan) -> None:
    if plan.reviews_in_all > plan.sample_size:
        widgets.text(
            "Subgroups are sampled at their own rates, so this applies within each of them."
        )
    else:
        _ways_compared(plan)
    design_controls.allocation_field(horizontal=True)
    st.caption(
        "After a split the ML estimate and the finite-population interval stay valid; the random "
        "sample alone does not. Load the record of the draw with the results, or declare the split "
        "under Settings on the Estimate page."
    )


def _unpin(plan: AnyPlan) -> None:
    draft.pinned = tuple(each for each in draft.pinned if each != plan)


def _adopt(plan: AnyPlan) -> None:
    draft.plan = plan
    draft.guesses.show(plan)  # The draw follows what the page shows.


def _compare() -> None:
    if not (pinned := plans.named(None, draft.pinned)):
        st.info(f"Pin up to {MAX_PINNED} designs to see them side by side.")
        return
    with st.container(horizontal=True):
        for name, each in pinned.items():
            with st.container(horizontal=True, gap="xsmall", width="content"):
                buttons.button(f"Bring back {name[-1]}", draft.guesses.show, each)
                buttons.button(f"Adopt {name[-1]}", _adopt, each, disabled=each == draft.plan)
                buttons.button(f"Unpin {name[-1]}", _unpin, each, type="tertiary")
    widgets.table(widgets.reworded(plans.comparison_table(pinned), pinned))
    is_own = not draft.example_title()
    widgets.csv_button(
        "Unrounded numbers (CSV)", lambda: plans.plans_frame(pinned), "designs", of_study=is_own
    )


def _protocol(plan: AnyPlan) -> None:
    labels = draft.own_labels()
    basis = plan, plan.brief.example_guesses, labels
    words = remembered("protocol", basis, lambda: protocol.paragraph(plans.aim_of(plan, labels)))
    widgets.text(words := widgets.reworded(words, plan))
    with st.container(horizontal=True, vertical_alignment="center"):
        is_asked = buttons.pressed("Copy the paragraph", icon=":material/content_copy:")
        sharing.your_words()
        with st.popover("Export the protocol", icon=":material/download:"), st.container(width=320):
            sharing.export_buttons(Study(None, labels, plan, draft.pinned))
    if is_asked:
        clipboard.copy(words, "paragraph")


def show(plan: AnyPlan, live: LivePlan) -> None:
    views: dict[str, Callable[[], None]] = {"Expected precision": live.show_chart}
    if isinstance(plan, Plan) and _is_plain(plan):
        views["Be surer of the target"] = partial(_assured, plan)
    views["If the guesses are wrong"] = partial(_what_if, plan)
    if isinstance(plan, Plan):
        views["Split by signal"] = partial(_splits, plan)
    views |= {"Pinned designs": _compare, "Protocol": partial(_protocol, plan)}
    widgets.tabs("design_view", views)
