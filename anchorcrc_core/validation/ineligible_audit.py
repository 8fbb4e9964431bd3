"""The audit of prevalence among the eligible, on the synthetic registries of the other audits.

Each sample is analysed twice: as it is, and with the ineligible as non-cases. The second is the
count's own interval, which the first should match.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from anchorcrc_core.analysis.comparing import compare, trend
from anchorcrc_core.analysis.from_counts import analyze_counts
from anchorcrc_core.analysis.settings import Settings
from anchorcrc_core.methods.strata.allocation import IntArray
from anchorcrc_core.model import checks
from anchorcrc_core.model.counts import NOT_SIGNALLED, SIGNALLED
from anchorcrc_core.model.strata import TierTable
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.validation import subgroup_audit
from anchorcrc_core.validation.subgroup_audit import (
    Outcome,
    Setting,
    bare_result,
    holds,
    true_prevalence,
)
from anchorcrc_core.validation.tier_audit import SHAPES, identical_groups, synthetic_tiers

# People have cases, non-cases and the ineligible along the last axis. Samples have a cell's counts.
Judge = Callable[[Sequence[IntArray], Sequence[IntArray]], Iterator[Outcome]]

_AS_ON_THE_PAGE = Settings(headline="auto", draws=2000)
_KINDS = {
    "level": "Levels",
    "standardised": "Standardised prevalences",
    **{kind: f"Standardised {kind}s" for kind in ("difference", "ratio", "trend")},
}


def _with_ineligible(people: IntArray, chance: Any, rng: np.random.Generator) -> IntArray:
    """Each non-case has this chance of being ineligible instead."""
    ineligible = rng.binomial(people[..., 1], chance)
    return np.stack([people[..., 0], people[..., 1] - ineligible, ineligible], axis=-1)


def _as_non_cases(counts: IntArray) -> IntArray:
    folded = counts.copy()
    folded[..., 1] += folded[..., -1]
    folded[..., -1] = 0
    return folded


def _paired(
    judge: Judge, truth: Sequence[IntArray], studies: Sequence[Sequence[IntArray]]
) -> Iterator[dict[str, Any]]:
    runs, listed = defaultdict(list), list(map(_as_non_cases, truth))
    for samples in studies:
        folded = judge(listed, list(map(_as_non_cases, samples)))
        of_counts = {(kind, name): hits["coverage"] for kind, name, hits in folded}
        for kind, name, hits in judge(truth, samples):
            if (kind, name) in of_counts:
                runs[kind, name].append((hits["coverage"], of_counts[kind, name]))
    for (kind, name), pairs in runs.items():
        means = dict(zip(("coverage", "of_counts"), np.mean(pairs, axis=0), strict=True))
        figure = {"kind": _KINDS.get(kind, kind), "figure": name}
        yield figure | {"share_given": len(pairs) / len(studies)} | means


def _overall(
    census: StudyCounts, truth: Sequence[IntArray], samples: Sequence[IntArray]
) -> Iterator[Outcome]:
    tiers = [
        replace(tier, cases=x, non_cases=y, not_sampled=rest, ineligible=z)
        for tier, (x, y, rest, z) in zip(census.tiers, samples[0].tolist(), strict=True)
    ]
    tables = (TierTable(tuple(tiers[own.start : own.stop])) for own in census.tiers_of_tables)
    data, people = replace(census, tables=tuple(tables)), truth[0]
    result = analyze_counts(data, _AS_ON_THE_PAGE) if data.cells_alone else bare_result(data)
    if not result.prevalence:
        return
    kind = "Totals over groups" if data.is_total else "Tiers" if data.has_tiers else "Six counts"
    yield kind, "all", {"coverage": holds(result.prevalence, true_prevalence(people))}
    if not people[..., -1].any():
        yield "The number eligible", "all", {"coverage": holds(result.headline, people[:, 0].sum())}
    elif result.eligible:
        yield (
            "The number eligible",
            "all",
            {"coverage": holds(result.eligible, people[:, :2].sum())},
        )


def in_tiers(
    census: StudyCounts, share: float, reviews: int, replicates: int, rng: np.random.Generator
) -> Iterator[dict[str, Any]]:
    """Each tier's chance of ineligibility lies within a third of ``share``."""
    people = np.array([(tier.cases, tier.non_cases) for tier in census.tiers])
    people = _with_ineligible(people, share * rng.uniform(2 / 3, 4 / 3, len(people)), rng)
    drawn = rng.multivariate_hypergeometric(people.ravel(), reviews, replicates)
    seen = drawn.reshape(replicates, 1, *people.shape)
    samples = np.insert(seen, 2, (people - seen).sum(axis=-1), axis=-1)
    return _paired(partial(_overall, census), [people], list(map(list, samples)))


def _every_figure(years: Sequence[IntArray], samples: Sequence[IntArray]) -> Iterator[Outcome]:
    yield from subgroup_audit.one_study(years, samples)
    series = bare_result(subgroup_audit.as_counts(samples, ["age"]))
    shares, true = [each.share for each in series.periods.values()], [*map(true_prevalence, years)]
    level = series.settings.confidence_level
    difference, ratio = compare(shares[-1], shares[0], level)
    slope = trend(shares, series.data.timeline, level)
    for kind, found, truth in (
        ("Differences", difference, true[-1] - true[0]),
        ("Ratios", ratio, true[-1] / true[0]),
        ("Trends", slope, np.polyfit(range(len(true)), true, 1)[0]),
    ):
        if found:
            yield kind, "years", {"coverage": holds(found, truth)}


def in_subgroups(
    setting: Setting, share: float, replicates: int, rng: np.random.Generator
) -> Iterator[dict[str, Any]]:
    """Ineligibility is commoner with a signal, in men, and in the young."""
    by_age = np.linspace(1.4, 0.6, len(subgroup_audit.BANDS))
    chance = share * np.einsum("i,j,k,l", (1.5, 1), (0.8, 1.2), np.ones(4), by_age)
    years = [_with_ineligible(year, chance, rng) for year in subgroup_audit.censuses(setting, rng)]
    studies = [
        [subgroup_audit.draw_sample(year, setting, rng) for year in years]
        for _ in range(replicates)
    ]
    return _paired(_every_figure, years, studies)


def ineligible_audit(replicates: int, seed: int) -> pd.DataFrame:
    """A row for each figure of each setting."""
    rng, rows = checks.generator(seed), list[dict[str, Any]]()
    layouts = (1, 2), (1, 3), (1, 8), (5, 3)
    for shape, (groups, tiers), share, n in product(SHAPES, layouts, (0.05, 0.3, 0.6), (100, 400)):
        table = synthetic_tiers(shape, tiers, 2000 // groups)
        if tiers == 2:
            table = [replace(t, name=SIGNALLED if t.signalled else NOT_SIGNALLED) for t in table]
        census = identical_groups(table, groups) if groups > 1 else StudyCounts.one(table)
        named = {"registry": f"{shape}, {groups} × {tiers}", "ineligible": share, "reviews": n}
        rows += (named | row for row in in_tiers(census, share, n, replicates, rng))
    for p, share, n, split in product((0.03, 0.2), (0.05, 0.3), (400, 2000), (False, True)):
        registry = f"{p:.0%} by age, {'split by signal' if split else 'simple'}"
        named = {"registry": registry, "ineligible": share, "reviews": n}
        setting = Setting(p, 1.5, 0.7, 0.6, n, split)
        rows += (named | row for row in in_subgroups(setting, share, replicates, rng))
    return pd.DataFrame(rows)
