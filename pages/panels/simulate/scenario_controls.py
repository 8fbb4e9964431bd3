"""The Simulate page's controls."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import streamlit as st

from anchorcrc_core import InputError, Scenario
from anchorcrc_core.methods.robustness.review_accuracy import Accuracy
from anchorcrc_core.model.checks import typed_count
from anchorcrc_core.presentation.elements import numbers
from anchorcrc_core.simulation import published
from pages.common import widgets
from pages.common.units import from_percent, to_percent
from pages.draft import state
from pages.panels.simulate import simulation_runs
from pages.panels.simulate.jobs import ScenarioRequest

OWN = 0

_SHARES = {
    "sensitivity": "Sensitivity, among those tested",
    "specificity": "Specificity, among those tested",
    "high_risk_share": "People at high risk",
    "high_risk_selection": "High-risk people who are tested",
    "low_risk_selection": "Low-risk people who are tested",
}
_REVIEW = {
    "sim_review_sensitivity": "Cases that reviewers recognise",
    "sim_review_specificity": "Non-cases that reviewers rule out",
}
_SWEEP_RATES = (0.1, 0.2, 0.5, 1, 2, 4, 5, 10, 20, 30, 40, 50, 75)


def set_own(scenario: Scenario, sweep: Iterable[float], review: Accuracy | None = None) -> None:
    st.session_state.update(
        zip(_REVIEW, map(to_percent, (review or Accuracy()).shares), strict=True)
    )
    st.session_state.update(
        {f"sim_{name}": to_percent(getattr(scenario, name)) for name in _SHARES},
        sim_study=OWN,
        sim_population=f"{scenario.population:,}",
        sim_cases=f"{scenario.cases:,}",
        sim_rate=100 * scenario.sample_size / scenario.population,
        sim_risk_ratio=float(scenario.risk_ratio),
        sim_sweep=sorted(sweep),
    )


def reset() -> None:
    set_own(Scenario(), sweep=[5, 20])


def initialise() -> None:
    if "sim_study" not in st.session_state:
        reset()
    state.set_defaults({"sim_draws": "2,000"})


def set_published(table: int) -> None:
    first, *others = published.study_scenarios(table)
    rates = {100 * each.sample_size // each.population for each in others}
    set_own(first, rates - {100 * first.sample_size // first.population})
    st.session_state.update(
        sim_study=table,
        sim_replicates=f"{published.PAPER_REPLICATES:,}",
        sim_draws=f"{published.PAPER_DRAWS:,}",
        sim_level=95.0,
    )


def _make_own() -> None:
    st.session_state.sim_study = OWN


def _study_name(table: int) -> str:
    return f"Table {table}: {published.STUDIES[table]}" if table else "My own scenario"


def show(on_study: Callable[[], None], copy_button: Callable[[], None]) -> None:
    st.selectbox(
        "Scenario, or one of the paper's studies",
        [OWN, *published.STUDIES],
        format_func=_study_name,
        on_change=on_study,
        **state.kept("sim_study"),
    )
    with st.container(horizontal=True, wrap=False):
        st.text_input("Registry size", on_change=_make_own, **state.kept("sim_population"))
        st.text_input("True cases", on_change=_make_own, **state.kept("sim_cases"))
    sliders = list(_SHARES.items())
    for name, label in [("rate", "Share of the registry reviewed"), *sliders[:2]]:
        widgets.percent_slider(label, f"sim_{name}", 0.5, _make_own)
    st.multiselect(
        "Also try these shares",
        _SWEEP_RATES,
        format_func=lambda rate: numbers.rate(rate / 100),
        on_change=_make_own,
        placeholder="None",
        **state.kept("sim_sweep"),
    )
    copy_button()
    with st.expander("Who is tested"):
        st.caption(
            "Only people who are tested can get a signal, and those at high risk are tested more."
        )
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
    with st.expander("Reviewers who err"):
        st.caption("Their sensitivity and specificity. The correction is told both.")
        for key, label in _REVIEW.items():
            widgets.percent_slider(label, key, 0.5, _make_own)
    with st.expander("Size of the run"):
        simulation_runs.size_controls(_make_own)
        st.text_input(
            "Posterior draws in each",
            help="The random draws behind each of the paper's credible intervals.",
            **state.kept("sim_draws"),
        )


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
            f"A share of {rates[fewest]:g}% reviews {fewest} of {size:,} people; "
            "at least 2 reviews are needed."
        )
    return tuple(replace(census, sample_size=reviews) for reviews in sorted(rates))


def request() -> ScenarioRequest:
    chosen, table = st.session_state, st.session_state.sim_study
    replicates, seed, level = simulation_runs.size()
    review = (from_percent(chosen[k], v, zero=True, full=True) for k, v in _REVIEW.items())
    return ScenarioRequest(
        published.study_scenarios(table) if table else _own_scenarios(),
        replicates,
        seed,
        level,
        typed_count(chosen.sim_draws, "The number of draws"),
        Accuracy(*review),
        # The level can be changed beside a real registry too, and the paper's figures are for 95%.
        table if table and level == 0.95 else None,
    )
