"""The coverage audit: both headline intervals, over a grid of fixed registries."""

from collections.abc import Iterator, Sequence
from itertools import cycle, islice, product

import numpy as np
import pandas as pd

from anchorcrc_core import checks
from anchorcrc_core.counts import Cells, FloatArray, Tables
from anchorcrc_core.methods import estimators, stratified
from anchorcrc_core.methods.finite_population import signalled_strata, unsignalled_strata
from anchorcrc_core.methods.fit import Fit
from anchorcrc_core.simulation.engine import check_work, fitted_batches
from anchorcrc_core.simulation.published import STUDIES, study_scenarios
from anchorcrc_core.simulation.scenario import FixedRegistry, Registry
from anchorcrc_core.simulation.tally import covers

THRESHOLDS = (0.7, 0.8, 0.85, 0.9, 0.95, 1.0)

# True signals, false signals, missed cases and others, in about the paper's proportions.
_GROUP_WITH_CASES = {20: (11, 4, 9, 176), 6: (4, 1, 2, 193)}


def _settings() -> Iterator[tuple[dict[str, object], Registry]]:
    signal_quality = (0.5, 0.75), (0.9, 0.9), (0.9, 0.4)
    for size, prevalence, rate, (completeness, ppv) in product(
        (300, 2000), (0.02, 0.1, 0.3, 0.6), (0.05, 0.2, 0.6), signal_quality
    ):
        cases = round(size * prevalence)
        true = round(cases * completeness)
        false = min(round(true * (1 - ppv) / ppv), round(0.8 * (size - cases)))
        registry = FixedRegistry(
            true, false, cases - true, size - cases - false, round(size * rate)
        )
        yield {"source": "grid", "population": size, "completeness": completeness}, registry
    for scenario in dict.fromkeys(s for table in STUDIES for s in study_scenarios(table)):
        size, caught = scenario.population, scenario.completeness
        yield {"source": "paper", "population": size, "completeness": caught}, scenario


def _audit_one(
    registry: Registry, replicates: int, draws: int, rng: np.random.Generator
) -> dict[str, float]:
    def hits(t: Tables, fit: Fit) -> FloatArray:
        ml = fit.estimates["ml"]
        paper = covers(ml, fit.recommended, registry.cases)
        finite = covers(ml, fit.intervals["ml", "finite_population"], registry.cases)
        notices = [fit.paper_is_narrow(t, threshold) for threshold in THRESHOLDS]
        return np.asarray(np.nansum([np.isfinite(ml.value), paper, finite, *notices], axis=1))

    batches = fitted_batches(
        registry, hits, replicates=replicates, draws=draws, level=0.95, rng=rng
    )
    estimable, *totals = np.sum(list(batches), axis=0)
    names = ["paper", "finite_population", *(f"notice_{threshold}" for threshold in THRESHOLDS)]
    shares = dict(zip(names, np.array(totals) / max(estimable, 1), strict=True))
    return {"no_estimate": 1 - estimable / replicates} | shares


def audit(replicates: int, draws: int, seed: int) -> pd.DataFrame:
    """Per setting, among runs with an estimate: both coverages, and how often the notice fires."""
    replicates, draws = check_work(replicates, draws)
    rng = checks.generator(seed)
    return pd.DataFrame(
        setting
        | {"ppv": registry.ppv, "cases": registry.cases, "sample_size": registry.sample_size}
        | _audit_one(registry, replicates, draws, rng)
        for setting, registry in _settings()
    )


def group_coverage(
    groups: int,
    rates: Sequence[float],
    replicates: int,
    rng: np.random.Generator,
    cases: int = 20,
) -> float:
    """How often the total's 95% interval covers, over groups of 200 that take the rates in turn."""
    registries = [
        FixedRegistry(*_GROUP_WITH_CASES[cases], round(200 * rate))
        for rate in islice(cycle(rates), groups)
    ]
    drawn = np.array([registry.draw_tables(replicates, rng).as_tuple() for registry in registries])
    hits = []
    for t in (Cells(*cells) for cells in drawn.T):
        if not estimators.lacks_unsignalled_reviews(t).any():
            strata = signalled_strata(t) + unsignalled_strata(t)
            low, high = stratified.whole_limits(stratified.total_distribution(strata), strata, 0.95)
            hits.append(low <= cases * groups <= high)
    return float(np.mean(hits))
