"""The paper's four simulation studies, and our results beside its figures.

``published.csv`` holds Tables 3 to 6 of Ge et al.
"""

import math
from collections.abc import Iterable, Iterator
from functools import cache
from importlib.resources import files
from typing import Any

import pandas as pd

from anchorcrc_core.model import checks
from anchorcrc_core.simulation.engine import Simulation, simulate
from anchorcrc_core.simulation.scenario import Scenario

PAPER_REPLICATES = 2000
PAPER_DRAWS = 10_000
FIGURES = ("mean", "sd", "mean_se", "coverage", "mean_width")
STUDIES = {
    3: "1,000 people",
    4: "5,000 people",
    5: "less accurate signals",
    6: "higher prevalence",
}
# Over 435 comparisons, chance alone passes 4 standard errors in about one run of 40.
AGREEMENT_IN_STANDARD_ERRORS = 4

_SETTING = ["population", "cases", "sample_size", "sensitivity", "specificity"]


@cache
def _published() -> dict[int, dict[Scenario, list[dict[Any, Any]]]]:
    with (
        files("anchorcrc_core.simulation")
        .joinpath("published.csv")
        .open(encoding="utf-8") as source
    ):
        rows = pd.read_csv(source).to_dict("records")
    studies: dict[int, dict[Scenario, list[dict[Any, Any]]]] = {}
    for row in rows:
        scenario = Scenario(*(row[name] for name in _SETTING))
        studies.setdefault(row["table"], {}).setdefault(scenario, []).append(row)
    return studies


def study_scenarios(table: int) -> tuple[Scenario, ...]:
    return tuple(_published()[table])


def _known_difference(row: dict[Any, Any], figure: str, ours: float, allowed: float) -> str:
    """Why this published figure is not expected to reproduce, or "" if it is."""
    prevalence, method = row["cases"] / row["population"], (row["estimator"], row["interval"])
    if row["interval"] == "recommended" and figure in ("coverage", "mean_width"):
        adjusted = "the adjusted interval, as printed, is narrower than Table 6's"
        return adjusted if prevalence > 0.2 else ""
    study = row["table"], row["sample_size"]
    if figure == "mean_width" and study == (4, 200) and method == ("ml", "wald"):
        return "the printed width disagrees with the printed SE, which gives 330"
    if figure in ("mean_se", "mean_width"):
        gap = abs(ours - row[figure])
        if row["estimator"] == "ml" and gap <= 0.025 * row[figure] + allowed:
            return "the ML standard error follows the paper's to within 2.5%"
        if (
            row["estimator"] == "random_sample"
            and prevalence == 0.5
            and gap <= 0.005 * ours + allowed
        ):
            return "the printed mean equals the largest value that equation 2 can take"
    return ""


def _comparisons(table: int, run: Simulation) -> Iterator[dict[str, Any]]:
    assert isinstance(run.scenario, Scenario)
    ours = {(row["estimator"], row["interval"]): row for row in run.to_frame().to_dict("records")}
    for row in _published()[table][run.scenario]:
        mine = ours[row["estimator"], row["interval"]]
        for figure in FIGURES:
            spread, rounding = mine[f"{figure}_mcse"] * math.sqrt(run.replicates), 0.05
            if figure == "coverage":
                # Pooled, because a coverage of 0 in one run has no spread of its own.
                share = (mine[figure] + row[figure]) / 2
                spread, rounding = math.sqrt(share * (1 - share)), 0.0005
            error = spread * math.sqrt(1 / run.replicates + 1 / PAPER_REPLICATES)
            allowed = AGREEMENT_IN_STANDARD_ERRORS * error + rounding
            agrees = abs(mine[figure] - row[figure]) <= allowed
            reason = "" if agrees else _known_difference(row, figure, mine[figure], allowed)
            yield {name: row[name] for name in ("table", *_SETTING, "estimator", "interval")} | {
                "figure": figure,
                "ours": mine[figure],
                "published": row[figure],
                "standard_error": error,
                "agrees": agrees,
                "known_difference": reason,
            }


def compare(table: int, runs: Iterable[Simulation]) -> pd.DataFrame:
    """A row per published figure, with ours and whether they agree within Monte Carlo error."""
    return pd.DataFrame(line for run in runs for line in _comparisons(table, run))


def reproduce(replicates: int, draws: int, seed: int) -> Iterator[tuple[int, list[Simulation]]]:
    """Rerun each of Tables 3 to 6 in turn."""
    rng = checks.generator(seed)
    for table in STUDIES:
        scenarios = study_scenarios(table)
        yield table, [simulate(s, replicates=replicates, draws=draws, rng=rng) for s in scenarios]
