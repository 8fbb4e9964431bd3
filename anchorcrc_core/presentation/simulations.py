"""Simulation results as tables and as a sentence."""

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd

from anchorcrc_core.names import INTERVALS, TECHNICAL_NAMES
from anchorcrc_core.presentation import numbers
from anchorcrc_core.presentation.tables import Table, rows_of
from anchorcrc_core.simulation.designs import DesignComparison
from anchorcrc_core.simulation.engine import Simulation
from anchorcrc_core.simulation.published import FIGURES
from anchorcrc_core.simulation.scenario import Scenario
from anchorcrc_core.simulation.sparse import SPARSE_RULES

PAPER_ROWS = (
    ("chapman", "logit"),
    ("random_sample", "wald"),
    ("plug_in", "wald"),
    ("ml", "wald"),
    ("ml", "recommended"),
    ("ml", "finite_population"),
)
FIGURE_NAMES = {
    "mean": "Mean",
    "sd": "SD",
    "mean_se": "Mean SE",
    "coverage": "Coverage",
    "mean_width": "Mean width",
    "bias": "Bias",
    "rmse": "RMSE",
}


def method_name(estimator: str, interval: str) -> str:
    if estimator == "ml":
        return f"ML, {INTERVALS[interval]}"
    return {"random_sample": "Random sample", "plug_in": "Known PPV"}.get(
        estimator, f"{TECHNICAL_NAMES[estimator].capitalize()} (naive)"
    )


def by_method(run: Simulation) -> dict[tuple[str, str], dict[str, Any]]:
    return {(row["estimator"], row["interval"]): row for row in rows_of(run.to_frame())}


def setting_names(runs: Sequence[Simulation]) -> list[str]:
    """Each run, named by its sampling rate and by whatever else differs between them."""
    scenarios = [run.scenario for run in runs if isinstance(run.scenario, Scenario)]
    cases_vary = len({s.cases for s in scenarios}) > 1
    tests_vary = len({(s.sensitivity, s.specificity) for s in scenarios}) > 1
    return [
        f"Se {s.sensitivity:.0%}, Sp {s.specificity:.0%}"
        if tests_vary
        else f"{s.cases:,} cases, " * cases_vary
        + f"{numbers.rate(s.sample_size / s.population)} (n = {s.sample_size:,})"
        for s in scenarios
    ]


def _figure(name: str, value: float | None) -> str:
    return numbers.percent(value) if name == "coverage" else numbers.decimal(value)


def _table(
    runs: Sequence[Simulation], figures: Sequence[str], cells: list[list[Any]], note: str
) -> Table:
    rows, styles = [], []
    for setting, methods in zip(setting_names(runs), cells, strict=True):
        for i, (method, texts) in enumerate(methods):
            rows.append([setting * (i == 0), method_name(*method), *texts])
            styles.append("first" if i == 0 else "strong" * (method == ("ml", "recommended")))
    header = ["Setting", "Estimator and interval", *(FIGURE_NAMES[name] for name in figures)]
    return Table(header, rows, range(2, len(header)), styles, note)


def paper_table(runs: Sequence[Simulation], comparison: pd.DataFrame | None = None) -> Table:
    """The paper's layout. With a comparison, each published figure follows ours in brackets."""
    key = ["cases", "sample_size", "sensitivity", "specificity", "estimator", "interval", "figure"]
    lines = [] if comparison is None else rows_of(comparison)
    published = {tuple(line[name] for name in key): line for line in lines}

    def cell(run: Simulation, row: dict[str, Any], figure: str) -> str:
        known = vars(run.scenario) | row | {"figure": figure}
        text = _figure(figure, row[figure])
        if line := published.get(tuple(known[name] for name in key)):
            text += f" [{_figure(figure, line['published'])}]"
            text += "" if line["agrees"] else " †" if line["known_difference"] else " ‡"
        return text

    cells = [
        [(method, [cell(run, rows[method], f) for f in FIGURES]) for method in PAPER_ROWS]
        for run, rows in zip(runs, map(by_method, runs), strict=True)
    ]
    note = "The finite-population interval is anchorcrc's addition."
    if lines:
        note += " [Published figures are in brackets.]"
        if reasons := dict.fromkeys(filter(None, (line["known_difference"] for line in lines))):
            note += f" † A known difference: {'; '.join(reasons)}."
        if any(not line["agrees"] and not line["known_difference"] for line in lines):
            note += " ‡ Differs by more than Monte Carlo error. Another seed shows if it is chance."
    return _table(runs, FIGURES, cells, note)


def full_table(runs: Sequence[Simulation]) -> Table:
    def cell(row: dict[str, Any], figure: str) -> str:
        error = row[f"{figure}_mcse"]
        scale = 100 if figure == "coverage" else 1
        return f"{_figure(figure, row[figure])} ({numbers.decimal(error and scale * error, 2)})"

    cells = [
        [(method, [cell(row, f) for f in FIGURE_NAMES]) for method, row in by_method(run).items()]
        for run in runs
    ]
    return _table(runs, list(FIGURE_NAMES), cells, "Monte Carlo standard errors are in brackets.")


def runs_frame(runs: Sequence[Simulation]) -> pd.DataFrame:
    return pd.DataFrame(
        vars(run.scenario)
        | {"replicates": run.replicates, "draws": run.draws, "level": run.confidence_level}
        | row
        | {f"sparse_{rule}": share for rule, share in run.sparse_shares.items()}
        for run in runs
        for row in rows_of(run.to_frame())
    )


def sparse_sentence(run: Simulation) -> str:
    hits = [
        f"{numbers.percent(share)} {meaning}"
        for rule, meaning in SPARSE_RULES.items()
        if (share := run.sparse_shares[rule])
    ]
    if not hits:
        return "No simulated study hit a sparse-table rule."
    text = f"{numbers.percent(run.sparse_shares['any'])} of the simulated studies hit a sparse-table rule: "
    left_out = run.sparse_shares["no_unsignalled_reviewed"] > 0
    return (
        text
        + "; ".join(hits)
        + "."
        + " Those without an estimate are not in the ML rows." * left_out
    )


def coverage_margin(run: Simulation | DesignComparison) -> float:
    """How far from the nominal level chance alone puts the coverage, 95% of the time."""
    return 1.96 * math.sqrt(run.confidence_level * (1 - run.confidence_level) / run.replicates)


def least_coverage(run: Simulation | DesignComparison) -> float:
    """With a point of slack beyond chance: no interval for a count can hit its level exactly."""
    return run.confidence_level - coverage_margin(run) - 0.01


def conclusion(runs: Sequence[Simulation]) -> str:
    rows, level = list(map(by_method, runs)), runs[0].confidence_level

    def coverages(interval: str) -> list[float]:
        return [c for row in rows if (c := row["ml", interval]["coverage"]) is not None]

    paper, finite = coverages("recommended"), coverages("finite_population")
    if not paper:
        return "No simulated study gave an estimate: none reviewed a record without a signal."
    least = least_coverage(runs[0])
    verdict = {
        (True, True): "both can be trusted here",
        (False, True): "use the finite-population interval here",
        (True, False): "use the paper's interval here",
        (False, False): "neither is reliable throughout, so review more records",
    }[min(paper) >= least, min(finite) >= least]
    return (
        f"The paper's {numbers.level(level)} interval held the true count in "
        f"{numbers.percent_range(paper)} of simulated studies, and the finite-population interval "
        f"in {numbers.percent_range(finite)}: {verdict}."
    )
