"""The Design page's guesses, target, budget and sliders."""

from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

import streamlit as st

from anchorcrc_core import InputError
from anchorcrc_core.planning.brief import TARGET_UNITS
from anchorcrc_core.planning.interfaces import AnyDesign
from anchorcrc_core.planning.plan import ALLOCATIONS
from anchorcrc_core.planning.variance import SMALLEST_SAMPLE
from anchorcrc_core.presentation.elements.glossary import TERMS
from anchorcrc_core.presentation.planning import plans
from anchorcrc_core.presentation.planning.plans import AMONG_ALL
from pages.common import buttons, widgets
from pages.common.session import Fields, value_of
from pages.common.units import to_percent
from pages.draft.design_inputs import DIFFERENCE, ONE_SIGNAL, SUBGROUPS, TIERS, TOTAL
from pages.draft.study_draft import draft
from pages.panels.design import rows_editor

# The browser finds a slider by its label.
RATE = "Sampling rate"
GUESS_SLIDERS = {
    "completeness": "Share of cases that the signals catch",
    "ppv": "Share of signals that are true (PPV)",
}
STEPS = 100  # Of every slider.

_GRID_TYPES = {"Tier": "str", "People": "str", "% cases": "str", "Signalled": "bool"}

Limit = TypeVar("Limit")


class _Controls(Fields):
    is_as_suggested: bool = True


_controls = _Controls("design_")


def follow_the_study(insist: bool = False) -> None:
    try:
        counts, level = draft.counts(), draft.settings.read().confidence_level
    except InputError:
        counts, level = None, 0.95
    _controls.is_as_suggested = draft.guesses.follow(counts, level, insist=insist)


def _tier_grid() -> None:
    text, tick = st.column_config.TextColumn, st.column_config.CheckboxColumn
    columns = {
        "Tier": text(width=108),
        "People": text(width=78, alignment="right"),
        "% cases": text(
            help="Your guess at the tier's share of true cases.", width=84, alignment="right"
        ),
        "Signalled": tick(
            help="Whether the paper's design would count this tier as signalled. It serves only "
            "the comparison with that design.",
            default=False,
            width=92,
        ),
    }
    rows_editor.edit("tiers", _GRID_TYPES, columns)


def _level_field() -> None:
    widgets.number_field("Confidence level (%)", **draft.guesses.widget("level"))


def guess_sliders() -> list[str]:
    """The guesses that have a slider now."""
    if draft.guesses.kind == TIERS:
        return []
    return ["ppv"] if draft.guesses.signals.strip() else list(GUESS_SLIDERS)


def _signal_guesses() -> None:
    with st.container(horizontal=True, wrap=False):
        st.text_input("Registry size", **draft.guesses.widget("population"))
        st.text_input(
            "Signals",
            placeholder="If you know",
            help="How many people your case-finding has flagged. The share of cases that they "
            "catch then follows from the prevalence and the PPV.",
            **draft.guesses.widget("signals"),
        )
    with st.container(horizontal=True, wrap=False):
        widgets.number_field(
            widgets.label("Prevalence (%)"),
            help="True cases as a share of everyone listed.",
            **draft.guesses.widget("prevalence"),
        )
        _level_field()
    terms = {"completeness": TERMS["Stream 1"], "ppv": TERMS["PPV"]}
    for name in guess_sliders():
        options = draft.guesses.widget(name)
        widgets.percent_slider(GUESS_SLIDERS[name], 100 / STEPS, help=terms[name], **options)


def kind_field() -> str:
    kind: str = st.radio(
        "What is known of each record",
        [ONE_SIGNAL, TIERS],
        horizontal=True,
        help=f"One signal is the paper's design: flagged or not. Tier: {TERMS['Tier']} Tiers can "
        "be stages, bands of a score, or which streams signalled.",
        on_change=draft.guesses.carry_over,
        **draft.guesses.widget("kind"),
    )
    return kind


def allocation_field(horizontal: bool = False) -> None:
    options = {"format_func": ALLOCATIONS.__getitem__, **draft.guesses.widget("allocation")}
    st.radio("Sample this way", list(ALLOCATIONS), horizontal=horizontal, **options)


def _basis() -> None:
    own = draft.own_counts()
    if own and own.ineligible:
        st.caption(AMONG_ALL)
    if _controls.is_as_suggested and draft.guesses.suggested and (own or draft.example_title()):
        st.caption(f"These guesses are from {'your' if own else 'the example’s'} counts.")
        return
    if left := draft.example_guesses():
        st.caption(widgets.as_markdown(f"Still the example’s: {', '.join(left)}."))
    if draft.guesses.has_two_registries():
        st.caption(
            f"{ONE_SIGNAL} and {TIERS} each hold your own guesses, and these describe different "
            "registries. Do not compare their answers."
        )
    if not _controls.is_as_suggested:
        label = "Start again from the study's counts"
        buttons.button(label, follow_the_study, True, type="tertiary", key="design_start_again")


def show_guesses() -> None:
    if kind_field() == TIERS:
        _tier_grid()
        st.caption("No idea of the shares? A first round on Review finds them.")
        _level_field()
    else:
        _signal_guesses()
    _basis()


def if_valid(limit: Callable[[AnyDesign], Limit | None], design: AnyDesign) -> Limit | None:
    """A bad target or budget is explained beside its field, and the plan goes on without it."""
    with suppress(InputError):
        return limit(design)
    return None


def _offer(label: str, reviews_for: Callable[[AnyDesign], int | None]) -> None:
    try:
        design = draft.guesses.design()
    except InputError:
        return  # The answer's side of the page says why.
    try:
        reviews = reviews_for(design)
    except InputError as error:
        widgets.problem(error)
        return
    if reviews:
        words = f"{reviews:,} reviews"
        with suppress(InputError):  # The aim may be half typed.
            words = draft.aim_for(design, reviews).reviews
        buttons.button(
            f"{label}: {words}",
            draft.guesses.set_reviews,
            reviews,
            key=f"design_offer_{reviews_for.__name__}",
            width="stretch",
        )


def show_target() -> None:
    aim = draft.guesses.aim
    if aim == DIFFERENCE:
        _offer("Reach that power", draft.guesses.reviews_for_target)
        return
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        widgets.number_field(
            "Target: give or take",
            placeholder="Optional",
            help="A sample planned for this ± meets it about half of the time.",
            width=138,  # The units need more than half of the row.
            **draft.guesses.widget("target"),
        )
        options = {"format_func": TARGET_UNITS.__getitem__, **draft.guesses.widget("unit")}
        st.selectbox("Unit", list(TARGET_UNITS), label_visibility="collapsed", **options)
    label = "Meet the target with this split" if draft.guesses.is_split else "Meet the target"
    _offer(
        "Meet it in each, in proportion" if aim == SUBGROUPS else label,
        draft.guesses.reviews_for_target,
    )


def show_budget() -> None:
    with st.container(horizontal=True, wrap=False):
        widgets.number_field(
            "Cost per review", placeholder="Optional", **draft.guesses.widget("cost")
        )
        widgets.number_field("Budget", placeholder="Optional", **draft.guesses.widget("budget"))
    _offer("Spend the budget", draft.guesses.affordable)


def reviews_at(step: float, top_rate: float, population: int) -> int:
    """The sample at a step of the sampling rate's slider."""
    return max(round(round(step) * top_rate / STEPS * population), SMALLEST_SAMPLE)


def _dragged(key: str, top_rate: float, population: int) -> None:
    step = value_of(key) / to_percent(top_rate) * STEPS
    draft.guesses.reviews = reviews_at(step, top_rate, population)


def _typed() -> None:
    draft.guesses.set_reviews(draft.guesses.reviews)


def reviews_field(label: str = "Reviews") -> None:
    options = draft.guesses.widget("reviews")
    st.number_input(label, value=None, step=10, width=160, on_change=_typed, **options)


def top_rate(design: AnyDesign) -> float:
    guesses = draft.guesses
    reach = max(guesses.reach or 0, if_valid(guesses.affordable, design) or 0)
    if guesses.aim == TOTAL:
        top = plans.highest_rate(design, reach, if_valid(guesses.target_in_cases, design))
    else:
        top = plans.highest_rate(
            design, max(reach, if_valid(guesses.reviews_for_target, design) or 0)
        )
    is_on_the_scale = (guesses.reviews or 0) <= round(top * design.population)
    return top if is_on_the_scale else plans.highest_rate(design, guesses.reviews)


def rate_step(design: AnyDesign) -> float:
    """Where the study's sample stands on the slider. A typed one may be between steps."""
    step = (draft.guesses.reviews or 0) / design.population / top_rate(design) * STEPS
    return min(max(step, 0), STEPS)


def show_sample_size(design: AnyDesign) -> None:
    top = top_rate(design)
    # A typed size gets a new slider. Else the browser's old position could be taken for a drag.
    key = f"design_rate_{draft.guesses.reach}_{design.population}_{top}"
    st.session_state[key] = rate_step(design) / STEPS * to_percent(top)
    with st.container(horizontal=True, gap="medium", wrap=False):
        st.slider(
            RATE,
            0.0,
            to_percent(top),
            step=to_percent(top) / STEPS,
            format="%.3g%%",
            key=key,
            on_change=_dragged,
            args=(key, top, design.population),
        )
        reviews_field()
