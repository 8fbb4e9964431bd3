"""The Design page's guesses, and its slider."""

import secrets

import pandas as pd
import streamlit as st

from anchorcrc_core import InputError
from anchorcrc_core.planning.plan import ALLOCATIONS
from anchorcrc_core.planning.plans import AnyDesign
from anchorcrc_core.planning.variance import SMALLEST_SAMPLE
from anchorcrc_core.presentation.elements.glossary import TERMS
from anchorcrc_core.presentation.planning import plans
from pages.common import widgets
from pages.common.session import Fields, value_of
from pages.common.units import to_percent
from pages.draft.design_inputs import (
    ONE_SIGNAL,
    TIERS,
)
from pages.draft.study_draft import draft

_SLIDER_STEPS = 200
_GRID_TYPES = {"Tier": "str", "People": "float", "% cases": "float", "Signalled": "bool"}


class _Controls(Fields):
    rate: float = 0.0
    is_as_suggested: bool = True
    grid: tuple[str, pd.DataFrame] | None = None
    grid_rows: object = None


_controls = _Controls("design_")


def follow_the_study(insist: bool = False) -> None:
    try:
        counts, level = draft.counts(), draft.settings.read().confidence_level
    except InputError:
        counts, level = None, 0.95
    _controls.is_as_suggested = draft.guesses.follow(counts, level, insist=insist)


def _tier_grid() -> None:
    """The editor holds its edits as changes to a first frame, which must stay while it does."""
    rows = draft.guesses.tiers
    if not _controls.grid or value_of(_controls.grid[0]) is None or _controls.grid_rows != rows:
        frame = pd.DataFrame(list(rows), columns=list(_GRID_TYPES)).astype(_GRID_TYPES)
        _controls.grid = f"design_grid_{secrets.token_hex(4)}", frame
    key, frame = _controls.grid
    number, tick = st.column_config.NumberColumn, st.column_config.CheckboxColumn
    columns = {
        "Tier": st.column_config.TextColumn(width=108),
        "People": number(format="localized", width=78),
        "% cases": number(help="Your guess at the tier's share of true cases.", width=84),
        "Signalled": tick(
            help="Whether the paper's design would count this tier as signalled. It serves only "
            "the comparison with that design.",
            default=False,
            width=92,
        ),
    }
    edited = st.data_editor(
        frame, column_config=columns, num_rows="dynamic", hide_index=True, placeholder="", key=key
    )
    rows = edited.astype(object).to_numpy().tolist()
    draft.guesses.tiers = _controls.grid_rows = [
        [None if pd.isna(cell) else cell for cell in row] for row in rows
    ]


def _signal_guesses() -> None:
    st.text_input("Registry size", **draft.guesses.widget("population"))
    widgets.number_field(
        "Prevalence (%)", help=TERMS["Prevalence"], **draft.guesses.widget("prevalence")
    )
    sliders = (
        ("Share of cases that the signals catch", "completeness", "Stream 1"),
        ("Share of signals that are true (PPV)", "ppv", "PPV"),
    )
    for label, key, term in sliders:
        widgets.percent_slider(label, 1.0, help=TERMS[term], **draft.guesses.widget(key))


def kind_field() -> str:
    kind: str = st.radio(
        "What is known of each record",
        [ONE_SIGNAL, TIERS],
        horizontal=True,
        help=f"One signal is the paper's design: flagged or not. Tier: {TERMS['Tier']} Tiers can "
        "be stages, bands of a score, or which streams signalled.",
        **draft.guesses.widget("kind"),
    )
    return kind


def allocation_field(horizontal: bool = False) -> None:
    options = {"format_func": ALLOCATIONS.__getitem__, **draft.guesses.widget("allocation")}
    st.radio("Sample this way", list(ALLOCATIONS), horizontal=horizontal, **options)


def _basis() -> None:
    if not _controls.is_as_suggested:
        st.button(
            "Start again from the study's counts",
            on_click=follow_the_study,
            args=(True,),
            width="stretch",
        )
    elif draft.guesses.suggested and (draft.own_counts() or draft.example_title()):
        st.caption(
            f"These guesses are from {'your' if draft.own_counts() else 'the example’s'} counts."
        )


def show_guesses() -> None:
    if kind_field() == TIERS:
        _tier_grid()
        st.caption("No idea of the shares? Go to Review, and let a first round find them out.")
    else:
        _signal_guesses()
    widgets.number_field("Cost per review", placeholder="Optional", **draft.guesses.widget("cost"))
    widgets.number_field("Confidence level (%)", **draft.guesses.widget("level"))
    _basis()


def _dragged(population: int) -> None:
    reviews = round(_controls.rate / 100 * population)
    draft.guesses.reviews = max(reviews, SMALLEST_SAMPLE)


def _typed() -> None:
    draft.guesses.set_reviews(draft.guesses.reviews)


def reviews_field(label: str = "Reviews") -> None:
    options = draft.guesses.widget("reviews")
    st.number_input(label, value=None, step=10, width=160, on_change=_typed, **options)


def top_rate(design: AnyDesign) -> float:
    reach = max(draft.guesses.reach or 0, draft.guesses.reviews or 0)
    return plans.highest_rate(design, min(reach, design.population))


def show_sample_size(design: AnyDesign) -> None:
    top = to_percent(top_rate(design))
    rate = 100 * (draft.guesses.reviews or 0) / design.population
    _controls.rate = min(max(rate, 0.0), top)
    with st.container(horizontal=True, gap="medium", wrap=False):
        st.slider(
            "Sampling rate",
            0.0,
            top,
            step=top / _SLIDER_STEPS,
            format="%.3g%%",
            key="design_rate",
            on_change=_dragged,
            args=(design.population,),
        )
        reviews_field()
