"""The audit of the signal's accuracy in general. Each run draws a new registry, and samples it."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from anchorcrc_core.analysis.breakdown import accuracy_in_general
from anchorcrc_core.analysis.stratification import Stratification
from anchorcrc_core.methods.strata.accuracy_in_general import MEASURES
from anchorcrc_core.model import checks
from anchorcrc_core.model.strata import TierTable
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.simulation.sampling import by_signal
from anchorcrc_core.validation.tier_audit import SHAPES, synthetic_age_bands, synthetic_tiers


def _populations() -> Iterator[tuple[str, StudyCounts]]:
    for shape, tiers in product(SHAPES, (3, 8, 30)):
        population = StudyCounts.one(synthetic_tiers(shape, tiers, 2000))
        yield f"{tiers} tiers", population
        if tiers == 8 and (two := by_signal(population)):
            yield "Six cells", two
    yield "18 age bands", synthetic_age_bands(3)


def _sampled(population: StudyCounts, reviews: int, rng: np.random.Generator) -> StudyCounts:
    shares = np.array([(t.cases, t.non_cases) for t in population.tiers]).ravel()
    sizes = reviews, population.population - reviews
    seen, unseen = (rng.multinomial(n, shares / shares.sum()).reshape(-1, 2) for n in sizes)
    tiers = (
        replace(tier, cases=x, non_cases=y, not_sampled=rest)
        for tier, (x, y), rest in zip(population.tiers, seen, unseen.sum(axis=1), strict=True)
    )
    tables = (TierTable(tuple(next(tiers) for _ in table.tiers)) for table in population.tables)
    return replace(population, tables=tuple(tables))


def coverages(
    population: StudyCounts, reviews: int, replicates: int, rng: np.random.Generator
) -> dict[str, float]:
    """Of 95% intervals, among runs with an estimate."""
    truth = accuracy_in_general(Stratification.of(population), 0.95)
    samples = (_sampled(population, reviews, rng) for _ in range(replicates))
    runs = [accuracy_in_general(Stratification.of(sample), 0.95) for sample in samples]
    found = {}
    for name in MEASURES:
        true = getattr(truth, name).estimate
        hits = [q.low <= true <= q.high for run in runs if (q := getattr(run, name))]
        found[name] = sum(hits) / len(hits) if hits else np.nan
    return found


def accuracy_audit(replicates: int, seed: int) -> pd.DataFrame:
    rng = checks.generator(seed)
    return pd.DataFrame(
        {"kind": kind, "reviews": reviews} | coverages(population, reviews, replicates, rng)
        for (kind, population), reviews in product(_populations(), (200, 1000))
    )
