"""A finished simulation, as a sentence, charts and tables."""

import streamlit as st

from anchorcrc_core.figures import simulations as figures
from anchorcrc_core.presentation import numbers, simulations
from anchorcrc_core.simulation import published
from anchorcrc_core.simulation.engine import Simulation
from pages.common import state, widgets
from pages.common.jobs import Job


def _one_setting(runs: list[Simulation], key: str) -> Simulation:
    names = simulations.setting_names(runs)
    return runs[names.index(st.selectbox("Setting", names, key=key, width=260))]


def _tables(job: Job) -> None:
    runs, table = job.runs, job.request.table
    comparison = published.compare(table, runs) if table else None
    with st.container(horizontal=True, vertical_alignment="center"):
        widgets.csv_button("All results (CSV)", lambda: simulations.runs_frame(runs), "simulation")
        if comparison is not None:
            widgets.csv_button("Ours and the paper's (CSV)", lambda: comparison, f"table-{table}")
        in_full = st.toggle("Every interval, with bias, RMSE and Monte Carlo errors")
    widgets.table(
        simulations.full_table(runs) if in_full else simulations.paper_table(runs, comparison)
    )


def show(job: Job) -> None:
    runs, labels = job.runs, state.labels()
    widgets.text(simulations.conclusion(runs), "lead")
    names = ["Coverage and width", "Table", "Spread of the estimates", "The first 100 intervals"]
    coverage, table, spread, intervals = st.tabs(names)
    with coverage:
        left, right = st.columns(2)
        with left:
            widgets.chart(figures.coverage_figure(runs), "coverage", "Coverage in each setting")
        with right:
            widgets.chart(
                figures.width_figure(runs), "width", "Mean interval width in each setting"
            )
        st.caption(
            f"The line is the promised {numbers.level(job.request.level)}; the grey band is how far "
            f"chance alone strays from it in {job.request.replicates:,} simulated studies."
        )
    with table:
        _tables(job)
    with spread:
        run = _one_setting(runs, "spread_setting")
        widgets.chart(
            figures.sampling_figure(run, labels),
            "sampling-distributions",
            "Each estimator's spread around the truth",
        )
    with intervals:
        with st.container(horizontal=True):
            run = _one_setting(runs, "intervals_setting")
            method = st.selectbox(
                "Interval",
                simulations.PAPER_ROWS,
                index=simulations.PAPER_ROWS.index(("ml", "recommended")),
                format_func=lambda method: simulations.method_name(*method),
                width=260,
            )
        widgets.chart(
            figures.intervals_figure(run, method, labels),
            "intervals",
            "The first intervals, with the misses marked",
        )
    for name, run in zip(simulations.setting_names(runs), runs, strict=True):
        widgets.text(f"{name}: {simulations.sparse_sentence(run)}", "note")
    widgets.chart_format()
