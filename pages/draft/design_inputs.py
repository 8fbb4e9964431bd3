"""The design being weighed, and the study that it belongs to.

The guesses stay on the Design page whatever is loaded elsewhere. But a design reaches Present, the
exports and saved files only while the study that it was kept with is on screen.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import streamlit as st

from anchorcrc_core import Design, InputError, Plan, TierDesign, TierPlan
from anchorcrc_core.model.checks import quoted, typed_count
from anchorcrc_core.planning.plans import AnyDesign, AnyPlan
from anchorcrc_core.planning.tier_design import TierGuess
from anchorcrc_core.saved.plans import plan_from_dict, plan_to_dict
from pages.common.units import from_percent, to_percent
from pages.draft import state
from pages.shell import tab_storage

ONE_SIGNAL, TIERS = "One signal", "Tiers"

_FIRST_PLAN = Plan(Design(population=1000, prevalence=0.1, completeness=0.54, ppv=0.72), 200)
_FIRST_TIERS = TierDesign([("Low", 750, 0.01), ("Middle", 175, 0.22), ("High", 75, 0.72, True)])


class Pin(NamedTuple):
    study: str
    plan: AnyPlan


_KEPT = "kind population prevalence completeness ppv tiers level cost allocation reviews reach study step"
tab_storage.keep(*(f"design_{name}" for name in _KEPT.split()))
tab_storage.keep_as(
    "design_pins",
    lambda pins: [(pin.study, plan_to_dict(pin.plan)) for pin in pins],
    lambda kept: tuple(Pin(study, plan_from_dict(plan)) for study, plan in kept),
)


def set_tiers(rows: Sequence[Sequence[Any]]) -> None:
    """Rows of name, size, percent of cases and signalled. Any cell may still be None."""
    st.session_state.update(design_kind=TIERS, design_tiers=list(map(list, rows)))
    st.session_state.pop("design_grid", None)


def set_design(design: AnyDesign) -> None:
    if isinstance(design, TierDesign):
        tiers: Sequence[TierGuess] = design.tiers
        set_tiers([tier._replace(share=to_percent(tier.share)) for tier in tiers])
    else:
        st.session_state.update(
            design_kind=ONE_SIGNAL,
            design_population=f"{design.population:,}",
            design_prevalence=to_percent(design.prevalence),
            design_completeness=to_percent(design.completeness),
            design_ppv=to_percent(design.ppv),
        )
    st.session_state.design_level = to_percent(design.confidence_level)
    st.session_state.design_cost = design.cost_per_review


def set_reviews(reviews: int) -> None:
    # The reach sets the slider's range. Dragging leaves it alone, so the scale holds still.
    st.session_state.design_reviews = st.session_state.design_reach = reviews


def _study_and_kind() -> str:
    # The other kind's guesses may be the placeholders, which are nobody's plan.
    return f"{state.study_id()} {st.session_state.design_kind}"


def keep_with_study(wanted: bool) -> None:
    st.session_state.design_study = _study_and_kind() if wanted else None


def is_with_study() -> bool:
    study = st.session_state.get("design_study")
    return study is not None and bool(study == _study_and_kind())


def is_of_own_study() -> bool:
    """Whether the design's files may take the name of the study on screen."""
    return is_with_study() and not state.is_example()


def set_plans(plan: AnyPlan | None, pinned: Sequence[AnyPlan]) -> None:
    """Give the study now on screen these designs, in place of any others."""
    shown = plan or _FIRST_PLAN
    for design in (_FIRST_TIERS, _FIRST_PLAN.design, shown.design):
        set_design(design)
    st.session_state.design_allocation = shown.allocation if isinstance(shown, Plan) else "simple"
    set_reviews(shown.sample_size)
    keep_with_study(plan is not None)
    set_pins(pinned)


def initialise() -> None:
    if "design_kind" not in st.session_state:
        set_plans(None, ())
    # The example can come back, and by then these guesses may be about another registry.
    keep_with_study(is_with_study())


def _tier(row: int, name: str | None, size: Any, percent: Any, signalled: Any) -> TierGuess:
    if not (name := (name or "").strip()):
        raise state.IncompleteError(f"Give the tier in row {row} a name.")
    if size is None or percent is None:
        raise state.IncompleteError(f"Fill in the people and the % of cases of {quoted(name)}.")
    share = from_percent(percent, f"The share of cases of {quoted(name)}", zero=True, full=True)
    return TierGuess(name, size, share, bool(signalled))


def _level_and_cost() -> tuple[float, float | None]:
    guess = st.session_state
    return from_percent(guess.design_level, "The confidence level"), guess.design_cost or None


def _tier_design() -> TierDesign:
    rows, shared = enumerate(st.session_state.design_tiers, 1), _level_and_cost()
    filled = [_tier(i, *row) for i, row in rows if any(row)]
    return state.remembered("tiers", (filled, shared), lambda: TierDesign(filled, *shared))


def _signal_design() -> Design:
    guess = st.session_state
    return Design(
        typed_count(guess.design_population, "The registry size"),
        from_percent(guess.design_prevalence, "The prevalence"),
        from_percent(guess.design_completeness, "The share signalled", zero=True, full=True),
        from_percent(guess.design_ppv, "The PPV", full=True),
        *_level_and_cost(),
    )


def design() -> AnyDesign:
    return _tier_design() if st.session_state.design_kind == TIERS else _signal_design()


def plan_of(guesses: AnyDesign, reviews: int) -> AnyPlan:
    return TierPlan(guesses, reviews) if isinstance(guesses, TierDesign) else Plan(guesses, reviews)


def signal_plan() -> Plan:
    session = st.session_state
    return Plan(_signal_design(), session.design_reviews, session.design_allocation)


def tier_plan() -> TierPlan:
    return TierPlan(_tier_design(), st.session_state.design_reviews)


def plan() -> AnyPlan:
    return tier_plan() if st.session_state.design_kind == TIERS else signal_plan()


def chosen_plan() -> AnyPlan | None:
    try:
        return plan() if is_with_study() else None
    except InputError:
        return None


def _pins() -> tuple[Pin, ...]:
    return tuple(st.session_state.get("design_pins", ()))


def pinned() -> tuple[AnyPlan, ...]:
    """The pinned designs that belong to the study on screen."""
    return tuple(pin.plan for pin in _pins() if pin.study == state.study_id())


def pinned_elsewhere() -> tuple[AnyPlan, ...]:
    return tuple(pin.plan for pin in _pins() if pin.study != state.study_id())


def set_pins(plans: Sequence[AnyPlan]) -> None:
    st.session_state.design_pins = tuple(Pin(state.study_id(), each) for each in plans)


def pin(plan: AnyPlan) -> None:
    st.session_state.design_pins = (*_pins(), Pin(state.study_id(), plan))


def unpin(plan: AnyPlan) -> None:
    st.session_state.design_pins = tuple(pin for pin in _pins() if pin.plan != plan)
