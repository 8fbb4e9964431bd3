"""The audit of the difference, the ratio and the trend, and of the signal's specificity and NPV."""

from collections.abc import Iterator
from functools import cache
from itertools import product

import numpy as np
import pandas as pd

from anchorcrc_core.analysis.breakdown import break_down
from anchorcrc_core.analysis.comparing import compare, trend
from anchorcrc_core.analysis.notices.comparison_notices import FEWEST_CASES_TO_COMPARE
from anchorcrc_core.analysis.result import Analysis
from anchorcrc_core.analysis.settings import Settings
from anchorcrc_core.analysis.stratification import Stratification
from anchorcrc_core.analysis.values import Quantity
from anchorcrc_core.model import checks
from anchorcrc_core.model.counts import CellCounts
from anchorcrc_core.model.periods import Timeline
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.simulation.scenario import FixedRegistry
from anchorcrc_core.validation.coverage_audit import SIGNAL_QUALITIES

QUANTITIES = ("difference", "ratio", "trend", "specificity", "npv")
EXPECTED_CASES = (1, 2, FEWEST_CASES_TO_COMPARE, 20)
PERIODS = 5
_PREVALENCES_AND_RATES = (0.02, 0.1), (0.1, 0.5), (0.3, 0.2)
# The last period's prevalence and size, as multiples of the first's.
CHANGES = {"none": (1, 1), "doubling": (2, 1), "growing registry": (1, 5)}

# A share's limits are found by bisection, so one that is exactly 1 can come out as 0.9999999.
_LIMITS_PRECISION = 1e-6
_SETTINGS = Settings(headline="finite_population")


def _periods(
    expected: int, prevalence: float, rate: float, quality: tuple[float, float], change: str
) -> list[FixedRegistry]:
    """The first expects the fewest reviewed cases, and the others change in even steps."""
    first_size = expected / (prevalence * rate)
    return [
        FixedRegistry.with_shares(round(first_size * grown), prevalence * risen, *quality, rate)
        for risen, grown in np.linspace((1, 1), CHANGES[change], PERIODS).tolist()
    ]


def _counted(cells: tuple[int, ...]) -> Analysis:
    """Only what a comparison reads: the paper's draws would take a hundred times as long."""
    data = StudyCounts.one(CellCounts(*cells))
    analysed = Stratification.of(data)
    return Analysis(data, _SETTINGS, analysed, analysed.count(_SETTINGS.confidence_level))


def _truths(registries: list[FixedRegistry]) -> list[float]:
    first, shares = registries[0], [each.cases / each.population for each in registries]
    return [
        shares[-1] - shares[0],
        shares[-1] / shares[0],
        np.polyfit(range(len(shares)), shares, 1)[0],
        first.others / (first.others + first.false_signals),
        first.others / (first.others + first.missed_cases),
    ]


def _intervals(
    registries: list[FixedRegistry], replicates: int, rng: np.random.Generator
) -> Iterator[tuple[Quantity | None, ...]]:
    counted, level = cache(_counted), _SETTINGS.confidence_level
    compared = cache(lambda table, reference: compare(table.share, reference.share, level))

    @cache
    def accuracy(table: Analysis) -> tuple[Quantity | None, Quantity | None]:
        found = break_down(table.stratification, level)
        return found.specificity, found.npv

    drawn = [each.draw_tables(replicates, rng) for each in registries]
    counts = np.array([(t.n1, t.n2, t.n3, t.n4, t.n5, t.n6) for t in drawn], dtype=int)
    for study in counts.transpose(2, 0, 1).tolist():
        tables = [counted(tuple(cells)) for cells in study]
        change = compared(tables[-1], tables[0])
        slope = trend(
            [t.share for t in tables], Timeline(tuple(range(len(tables))), "period"), level
        )
        yield *change, slope, *accuracy(tables[0])


def coverages(
    registries: list[FixedRegistry], replicates: int, rng: np.random.Generator
) -> dict[str, float]:
    """Among runs with an estimate. The last period is set against the first, whose signal is judged."""
    found, columns = {}, zip(*_intervals(registries, replicates, rng), strict=True)
    for name, truth, column in zip(QUANTITIES, _truths(registries), columns, strict=True):
        slack = _LIMITS_PRECISION * abs(truth) + 1e-12
        hits = [each.low - slack <= truth <= each.high + slack for each in column if each]
        found[name] = sum(hits) / len(hits) if hits else np.nan
        found[f"{name}_estimable"] = len(hits) / replicates
    return found


def _settings() -> Iterator[tuple[int, float, float, tuple[float, float], str]]:
    """Every combination at the stated limit, and elsewhere a Latin square's third of them."""
    factors = enumerate(_PREVALENCES_AND_RATES), enumerate(SIGNAL_QUALITIES), enumerate(CHANGES)
    for expected, (i, shares), (j, quality), (k, change) in product(EXPECTED_CASES, *factors):
        if expected == FEWEST_CASES_TO_COMPARE or (i + j + k) % 3 == 0:
            yield expected, *shares, quality, change


def comparison_audit(replicates: int, seed: int) -> pd.DataFrame:
    """A row per setting. ``expected`` is the fewest reviewed cases that any period expects."""
    rng = checks.generator(seed)
    return pd.DataFrame(
        {"expected": expected, "prevalence": prevalence, "rate": rate, "change": change}
        | {"completeness": quality[0], "ppv": quality[1]}
        | coverages(_periods(expected, prevalence, rate, quality, change), replicates, rng)
        for expected, prevalence, rate, quality, change in _settings()
    )
