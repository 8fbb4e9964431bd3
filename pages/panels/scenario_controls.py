"""The Simulate page's controls."""

from dataclasses import replace

import streamlit as st

from anchorcrc_core import InputError, Scenario
from anchorcrc_core.checks import MAX_SEED, typed_count
from anchorcrc_core.presentation import numbers
from anchorcrc_core.simulation import published
from pages.common import state, widgets
from pages.common.jobs import Request
from pages.common.units import from_percent, to_percent

OWN = 0

_SHARES = {
    "sensitivity": "Sensitivity of the signal",
    "specificity": "Specificity of the signal",
    "high_risk_share": "People in the high-risk stratum",
    "high_risk_selection": "High-risk people tested by Stream 1",
    "low_risk_selection": "Low-risk people tested by Stream 1",
}
_SWEEP_RATES = (0.1, 0.2, 0.5, 1, 2, 4, 5, 10, 20, 30, 40, 50, 75)


def _set_scenario(scenario: Scenario) -> None:
    st.session_state.update(
        {f"sim_{name}": to_percent(getattr(scenario, name)) for name in _SHARES}
    )
    st.session_state.update(
        sim_population=f"{scenario.population:,}",
        sim_cases=f"{scenario.cases:,}",
        sim_rate=100 * scenario.sample_size / scenario.population,
        sim_risk_ratio=float(scenario.risk_ratio),
        sim_error=None,
    )


def initialise() -> None:
    if "sim_study" not in st.session_state:
        _set_scenario(Scenario())
        state.set_defaults({"sim_study": OWN, "sim_sweep": [5, 20], "sim_level": 95.0})
        state.set_defaults({"sim_replicates": "1,000", "sim_draws": "2,000", "sim_seed": "0"})


def _choose_study() -> None:
    if table := st.session_state.sim_study:
        first, *others = published.study_scenarios(table)
        _set_scenario(first)
        rates = {100 * other.sample_size // other.population for other in others}
        st.session_state.update(
            sim_sweep=sorted(rates - {st.session_state.sim_rate}),
            sim_replicates=f"{published.PAPER_REPLICATES:,}",
            sim_draws=f"{published.PAPER_DRAWS:,}",
            sim_level=95.0,
        )


def _make_own() -> None:
    st.session_state.update(sim_study=OWN, sim_error=None)


def _like_mine() -> None:
    try:
        _set_scenario(Scenario._like(state.tables()))
    except InputError as error:
        st.session_state.sim_error = error
    else:
        st.session_state.update(sim_study=OWN, sim_sweep=[])


def _study_name(table: int) -> str:
    return f"Table {table}: {published.STUDIES[table]}" if table else "My own scenario"


def show() -> None:
    st.selectbox(
        "Scenario, or one of the paper's studies",
        [OWN, *published.STUDIES],
        format_func=_study_name,
        on_change=_choose_study,
        **state.kept("sim_study"),
    )
    with st.container(horizontal=True, wrap=False):
        st.text_input("Registry size", on_change=_make_own, **state.kept("sim_population"))
        st.text_input("True cases", on_change=_make_own, **state.kept("sim_cases"))
    sliders = list(_SHARES.items())
    for name, label in [("rate", "Sampling rate"), *sliders[:2]]:
        widgets.percent_slider(label, f"sim_{name}", 0.5, _make_own)
    st.multiselect(
        "Also try these sampling rates",
        _SWEEP_RATES,
        format_func=lambda rate: numbers.rate(rate / 100),
        on_change=_make_own,
        placeholder="None",
        **state.kept("sim_sweep"),
    )
    st.button(
        "A registry like mine",
        on_click=_like_mine,
        help="From the counts on the Estimate page",
        width="stretch",
    )
    with st.expander("Risk strata and selection"):
        for name, label in sliders[2:]:
            widgets.percent_slider(label, f"sim_{name}", 0.5, _make_own)
        st.slider(
            "Risk ratio, high to low",
            1.0,
            20.0,
            step=0.1,
            on_change=_make_own,
            **state.kept("sim_risk_ratio"),
        )
    with st.expander("Size of the run"):
        st.text_input("Simulated studies per setting", **state.kept("sim_replicates"))
        st.text_input("Posterior draws in each", **state.kept("sim_draws"))
        st.text_input("Seed", **state.kept("sim_seed"))
        widgets.number_field("Confidence level (%)", "sim_level", on_change=_make_own)


def _own_scenarios() -> tuple[Scenario, ...]:
    chosen = st.session_state
    size = typed_count(chosen.sim_population, "The registry size")
    shares = {
        k: from_percent(chosen[f"sim_{k}"], v, zero=True, full=True) for k, v in _SHARES.items()
    }
    cases = typed_count(chosen.sim_cases, "The number of true cases")
    census = Scenario(size, cases, size, risk_ratio=chosen.sim_risk_ratio, **shares)
    rates = {round(size * rate / 100): rate for rate in (chosen.sim_rate, *chosen.sim_sweep)}
    if (fewest := min(rates)) < 2:
        raise InputError(
            f"A sampling rate of {rates[fewest]:g}% reviews {fewest} of {size:,} people; "
            "at least 2 reviews are needed."
        )
    return tuple(replace(census, sample_size=reviews) for reviews in sorted(rates))


def request() -> Request:
    chosen, table = st.session_state, st.session_state.sim_study or None
    return Request(
        published.study_scenarios(table) if table else _own_scenarios(),
        typed_count(chosen.sim_replicates, "The number of simulated studies"),
        typed_count(chosen.sim_draws, "The number of draws"),
        typed_count(chosen.sim_seed, "The seed", MAX_SEED),
        from_percent(chosen.sim_level, "The confidence level"),
        table,
    )
