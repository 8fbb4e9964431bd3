"""A finished simulation, as a sentence, charts and tables."""

from dataclasses import dataclass
from functools import partial

import streamlit as st

from anchorcrc_core import Labels
from anchorcrc_core.presentation.elements import numbers
from anchorcrc_core.presentation.simulation import simulations
from anchorcrc_core.render.figures import simulations as figures
from anchorcrc_core.render.figures.style import Figure
from anchorcrc_core.simulation import published
from anchorcrc_core.simulation.engine import Simulation
from pages.common import widgets


@dataclass(frozen=True)
class _Shown:
    runs: list[Simulation]
    table: int | None
    labels: Labels
    of_study: bool
    opening: int

    def chart(self, figure: Figure, name: str, alt: str) -> None:
        widgets.chart(figure, name, alt, of_study=self.of_study)

    def one_setting(self) -> Simulation:
        if len(self.runs) == 1:
            return self.runs[0]
        names = simulations.setting_names(self.runs)
        return self.runs[names.index(st.selectbox("Setting", names, self.opening, width=260))]


def _coverage(shown: _Shown) -> None:
    runs = shown.runs
    left, right = st.columns(2)
    with left:
        shown.chart(figures.coverage_figure(runs), "coverage", "Coverage in each setting")
    with right:
        shown.chart(figures.width_figure(runs), "width", "Mean interval width in each setting")
    st.caption(
        f"The line is the promised {numbers.level(runs[0].confidence_level)}; the grey band is how "
        f"far chance alone strays from it in {runs[0].replicates:,} simulated studies."
    )


def _tables(shown: _Shown) -> None:
    runs, table = shown.runs, shown.table
    comparison = published.compare(table, runs) if table else None
    with st.container(horizontal=True, vertical_alignment="center"):
        widgets.csv_button(
            "All results (CSV)",
            lambda: simulations.runs_frame(runs),
            "simulation",
            of_study=shown.of_study,
        )
        if comparison is not None:
            widgets.csv_button(
                "Ours and the paper's (CSV)", lambda: comparison, f"table-{table}", of_study=False
            )
        in_full = st.toggle("Every interval, with bias, RMSE and Monte Carlo errors")
    widgets.table(
        simulations.full_table(runs) if in_full else simulations.paper_table(runs, comparison)
    )
    widgets.text(simulations.FIGURES_EXPLAINED, "note")


def _spread(shown: _Shown) -> None:
    figure = figures.sampling_figure(shown.one_setting(), shown.labels)
    shown.chart(figure, "sampling-distributions", "Each estimator's spread around the truth")


def _intervals(shown: _Shown) -> None:
    picture = st.container()
    with st.container(horizontal=True):
        run = shown.one_setting()
        methods = simulations.tabled_methods(run)
        method = st.selectbox(
            "Interval",
            methods,
            index=methods.index(simulations.leading_method(run)),
            format_func=lambda method: simulations.method_name(*method),
            width=260,
        )
    with picture:
        figure = figures.intervals_figure(run, method, shown.labels)
        shown.chart(figure, "intervals", "The first intervals, with the misses marked")


_VIEWS = {
    "The first 100 intervals": _intervals,
    "Coverage and width": _coverage,
    "Table": _tables,
    "Spread of the estimates": _spread,
}


def show(
    runs: list[Simulation], table: int | None, labels: Labels | None, opening: int = 0
) -> None:
    """``labels`` are those of the study that the runs copy, if any. ``opening`` is the run shown first."""
    widgets.text(simulations.conclusion(runs), "lead")
    shown = _Shown(runs, table, labels or Labels(), of_study=labels is not None, opening=opening)
    widgets.tabs("sim_tab", {name: partial(view, shown) for name, view in _VIEWS.items()})
    with st.expander("About these intervals"):
        widgets.text(simulations.choice_sentence(runs))
        widgets.text(simulations.METHODS_EXPLAINED)
        for name, run in zip(simulations.setting_names(runs), runs, strict=True):
            if sentence := simulations.sparse_sentence(run):
                widgets.text(f"{name}: {sentence}")
