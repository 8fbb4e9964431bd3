"""The Design page's guesses, and its slider."""

import secrets
from dataclasses import replace

import pandas as pd
import streamlit as st

from anchorcrc_core import Design, InputError, TierDesign
from anchorcrc_core.model.counts import as_tables
from anchorcrc_core.planning.plan import ALLOCATIONS
from anchorcrc_core.planning.plans import AnyDesign
from anchorcrc_core.planning.tier_design import guesses_from, tables_to_plan_from
from anchorcrc_core.planning.variance import SMALLEST_SAMPLE
from anchorcrc_core.presentation.elements.glossary import TERMS
from anchorcrc_core.presentation.planning import plans
from pages.common import widgets
from pages.common.units import to_percent
from pages.draft import design_state, state
from pages.draft.design_state import ONE_SIGNAL, TIERS

_SLIDER_STEPS = 200
_GRID_TYPES = {"Tier": "str", "People": "float", "% cases": "float", "Signalled": "bool"}


def _rounded(share: float) -> float:
    return float(f"{share:.4g}")


def _guesses_from_counts() -> tuple[AnyDesign, int]:
    data = state.data()
    tables = tables_to_plan_from(data)
    reviews = sum(table.reviewed for table in tables)
    if data.has_tiers or st.session_state.design_kind == TIERS:
        tiers = [tier._replace(share=_rounded(tier.share)) for tier in guesses_from(data)]
        return TierDesign(tiers), reviews
    return Design._like(as_tables(filter(None, (table.cells for table in tables)))), reviews


def _take_from_counts() -> None:
    session = st.session_state
    try:
        design, reviews = _guesses_from_counts()
        level, cost = state.settings().confidence_level, session.design_cost
    except InputError as error:
        session.design_error = error
        return
    design_state.set_design(replace(design, confidence_level=level))
    session.design_cost = cost
    if isinstance(design, Design):
        for name in ("prevalence", "completeness", "ppv"):
            session[f"design_{name}"] = to_percent(_rounded(getattr(design, name)))
    design_state.set_reviews(reviews)
    design_state.keep_with_study(True)


def _tier_grid() -> None:
    """The editor holds its edits as changes to a first frame, which must stay while it does."""
    session = st.session_state
    if "design_grid" not in session or session.design_grid[0] not in session:
        frame = pd.DataFrame(session.design_tiers, columns=list(_GRID_TYPES)).astype(_GRID_TYPES)
        session.design_grid = f"design_grid_{secrets.token_hex(4)}", frame
    key, frame = session.design_grid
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
    session.design_tiers = [[None if pd.isna(cell) else cell for cell in row] for row in rows]


def _signal_guesses() -> None:
    st.text_input("Registry size", **state.kept("design_population"))
    widgets.number_field("Prevalence (%)", "design_prevalence", help=TERMS["Prevalence"])
    sliders = (
        ("Share of cases that the signals catch", "design_completeness", "Stream 1"),
        ("Share of signals that are true (PPV)", "design_ppv", "PPV"),
    )
    for label, key, term in sliders:
        st.slider(label, 0.0, 100.0, step=1.0, format="%.4g%%", help=TERMS[term], **state.kept(key))


def kind_field() -> str:
    kind: str = st.radio(
        "What is known of each record",
        [ONE_SIGNAL, TIERS],
        horizontal=True,
        help=f"One signal is the paper's design: flagged or not. Tier: {TERMS['Tier']} Tiers can "
        "be stages, bands of a score, or which streams signalled.",
        **state.kept("design_kind"),
    )
    return kind


def allocation_field(horizontal: bool = False) -> None:
    options = {"format_func": ALLOCATIONS.__getitem__, **state.kept("design_allocation")}
    st.radio("Sample this way", list(ALLOCATIONS), horizontal=horizontal, **options)


def show_guesses() -> None:
    kind = kind_field()
    st.button("Take from the Estimate page", on_click=_take_from_counts, width="stretch")
    if error := st.session_state.pop("design_error", None):
        widgets.problem(error)
    if kind == TIERS:
        _tier_grid()
        st.caption("No idea of the shares? Go to Draw, and let a first round find them out.")
    else:
        _signal_guesses()
    widgets.number_field("Cost per review", "design_cost", placeholder="Optional")
    widgets.number_field("Confidence level (%)", "design_level")


def _dragged(population: int) -> None:
    reviews = round(st.session_state.design_rate / 100 * population)
    st.session_state.design_reviews = max(reviews, SMALLEST_SAMPLE)


def _typed() -> None:
    design_state.set_reviews(st.session_state.design_reviews)


def reviews_field(label: str = "Reviews") -> None:
    options = state.kept("design_reviews")
    st.number_input(label, value=None, step=10, width=160, on_change=_typed, **options)


def top_rate(design: AnyDesign) -> float:
    reach = max(st.session_state.design_reach or 0, st.session_state.design_reviews or 0)
    return plans.highest_rate(design, min(reach, design.population))


def show_sample_size(design: AnyDesign) -> None:
    top = to_percent(top_rate(design))
    rate = 100 * (st.session_state.design_reviews or 0) / design.population
    st.session_state.design_rate = min(max(rate, 0.0), top)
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
