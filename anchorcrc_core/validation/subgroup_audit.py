"""The audit of subgroups and standardised figures, on synthetic registries with ages 20 to 89."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from anchorcrc_core.analysis.comparing import compare
from anchorcrc_core.analysis.result import Result
from anchorcrc_core.analysis.settings import Settings
from anchorcrc_core.analysis.standardising import Standardised
from anchorcrc_core.analysis.stratification import Stratification
from anchorcrc_core.analysis.subgroups import with_subgroups
from anchorcrc_core.analysis.values import Quantity
from anchorcrc_core.methods.strata.age_bands import band_weights
from anchorcrc_core.methods.strata.allocation import IntArray
from anchorcrc_core.model import checks
from anchorcrc_core.model.ages import band_names
from anchorcrc_core.model.counts import NOT_SIGNALLED, SIGNALLED
from anchorcrc_core.model.standards import STANDARDS
from anchorcrc_core.model.strata import Tier
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.model.subgroups import Cell, Subgroup, Subgroups

PEOPLE, BANDS = 10_000, (20, 30, 40, 50, 60, 70, 80)
LEVELS = {"sex": ("F", "M"), "origin": ("A", "B", "C", "D"), "age": tuple(band_names(BANDS))}

_SETTINGS = Settings(standard="us2000")
_SHARES = (0.5, 0.5), (0.6, 0.2, 0.14, 0.06), (0.16, 0.17, 0.17, 0.17, 0.16, 0.11, 0.06)
_RISKS = (1, 1.4), (1, 1.5, 0.7, 1)
_YEARS = ("2021", "2022", "2023")


class Setting(NamedTuple):
    prevalence: float
    per_decade: float  # The factor by which the risk grows.
    completeness: float
    ppv: float
    reviews: int
    by_signal: bool  # If so, a quarter of the reviews go to signals, or all of them are reviewed.


def census(setting: Setting, rng: np.random.Generator) -> IntArray:
    """People by side of the signal, sex, origin, age band, and whether they are cases (first) or not."""
    shares, risk = (
        np.einsum("i,j,k", *each)
        for each in (_SHARES, (*_RISKS, setting.per_decade ** np.arange(7.0)))
    )
    risk = np.minimum(risk * setting.prevalence / (shares * risk).sum(), 0.8)
    cases, others = shares * risk, shares * (1 - risk)
    false = min(cases.sum() * setting.completeness * (1 / setting.ppv - 1) / others.sum(), 0.8)
    sides = (setting.completeness, false), (1 - setting.completeness, 1 - false)
    chances = np.array([np.stack([cases * a, others * b], axis=-1) for a, b in sides])
    return np.asarray(rng.multinomial(PEOPLE, chances.ravel()).reshape(chances.shape))


def draw_sample(people: IntArray, setting: Setting, rng: np.random.Generator) -> IntArray:
    """The counts of a `Cell`, along the last axis."""
    if setting.by_signal:
        signals = min(setting.reviews // 4, people[0].sum())
        quotas = zip(people, (signals, setting.reviews - signals), strict=True)
        seen = np.array([rng.multivariate_hypergeometric(side.ravel(), n) for side, n in quotas])
    else:
        seen = rng.multivariate_hypergeometric(people.ravel(), setting.reviews)
    seen = seen.reshape(people.shape)
    return np.insert(seen, 2, (people - seen).sum(axis=-1), axis=-1)


def as_counts(samples: Sequence[IntArray], columns: Sequence[str]) -> StudyCounts:
    joint = np.concatenate(samples)
    crossed = {
        "sex": joint.sum(axis=2),
        "origin": joint.sum(axis=1),
        "age": joint.sum(axis=(1, 2))[:, None] * np.eye(len(BANDS), dtype=int)[..., None],
    }

    def subgroup(name: str) -> Subgroup:
        places = np.argwhere(crossed[name].any(axis=-1)).tolist()
        return Subgroup(
            name, LEVELS[name], tuple(Cell(*at, *crossed[name][*at].tolist()) for at in places)
        )

    def table(sample: IntArray) -> list[Tier]:
        sides = zip((True, False), sample.sum(axis=(1, 2, 3)).tolist(), strict=True)
        return [
            Tier(SIGNALLED if s else NOT_SIGNALLED, x, y, rest, signalled=s, ineligible=sum(z))
            for s, (x, y, rest, *z) in sides
        ]

    tables = dict(zip(_YEARS, map(table, samples), strict=False))
    data = (
        StudyCounts.several(tables, "period") if samples[1:] else StudyCounts.one(*tables.values())
    )
    return replace(data, subgroups=Subgroups(tuple(map(subgroup, columns)), "age", BANDS))


def bare_result(data: StudyCounts) -> Result:
    """Only what subgroups are built on. The rest of an analysis would take thrice as long."""
    analysed = Stratification.of(data)
    if data.is_series:
        periods = {label: bare_result(each) for label, each in data.apart().items()}
        return Result(data, _SETTINGS, analysed, table_results=periods)
    return Result(data, _SETTINGS, analysed, analysed.count(_SETTINGS.confidence_level))


def true_prevalence(people: IntArray) -> float:
    return float(people[..., 0].sum() / people[..., :2].sum())


def _true(people: IntArray, bands: Sequence[int]) -> float:
    """The standardised prevalence of these people, in these bands."""
    by_age = people[..., :2].reshape(-1, len(BANDS), 2).sum(axis=0)
    cases, others = np.add.reduceat(by_age, np.searchsorted(BANDS, bands)).T
    return float(band_weights(STANDARDS["us2000"], bands) @ (cases / (cases + others)))


def holds(found: Quantity | None, truth: float) -> bool:
    return found is not None and found.low - 1e-9 <= truth <= found.high + 1e-9


Outcome = tuple[str, str, dict[str, bool]]  # The kind of figure, which one, and how it did.


def _standardised(name: str, found: Standardised | None, people: IntArray) -> Iterator[Outcome]:
    if found:
        hits = {"coverage": found.bands, "in_decades": BANDS}
        yield (
            "standardised",
            name,
            {k: holds(found, _true(people, bands)) for k, bands in hits.items()},
        )


def one_study(years: Sequence[IntArray], samples: Sequence[IntArray]) -> Iterator[Outcome]:
    people = years[0]
    result = with_subgroups(bare_result(as_counts(samples[:1], list(LEVELS))))
    yield from _standardised("all", result.standardised, people)
    for axis, (column, names) in enumerate(LEVELS.items(), 1):
        for place, name in enumerate(names):
            level, own = result.subgroups[column][name], people.take([place], axis)
            hit = holds(level.prevalence, true_prevalence(own))
            yield "level", f"{column} {name}", {"coverage": hit, "reliable": level.reliable}
            yield from _standardised(f"{column} {name}", level.standardised, own)
    women, men = (level.standardised for level in result.subgroups["sex"].values())
    if women and men:
        difference, ratio = compare(men.share, women.share, _SETTINGS.confidence_level)
        of_women, of_men = (_true(people[:, sex], men.bands) for sex in (0, 1))
        yield "difference", "sex", {"coverage": holds(difference, of_men - of_women)}
        if ratio:
            yield "ratio", "sex", {"coverage": holds(ratio, of_men / of_women)}
    series = with_subgroups(bare_result(as_counts(samples, ["age"])))
    if (slope := series.standardised_trend) and (last := series.featured[1].standardised):
        truth = np.polyfit(range(len(years)), [_true(year, last.bands) for year in years], 1)[0]
        yield "trend", "years", {"coverage": holds(slope, truth)}


def censuses(setting: Setting, rng: np.random.Generator) -> list[IntArray]:
    growth = (1 + 0.15 * year for year in range(len(_YEARS)))
    return [census(setting._replace(prevalence=setting.prevalence * g), rng) for g in growth]


def coverages(
    setting: Setting, replicates: int, rng: np.random.Generator
) -> Iterator[dict[str, Any]]:
    """A row for each figure. ``runs`` counts the samples that gave it; a level counts in all."""
    years = censuses(setting, rng)
    outcomes: dict[tuple[str, str], list[dict[str, bool]]] = defaultdict(list)
    for _ in range(replicates):
        samples = [draw_sample(year, setting, rng) for year in years]
        for kind, name, hits in one_study(years, samples):
            outcomes[kind, name].append(hits)
    for (kind, name), runs in outcomes.items():
        means = {key: sum(run[key] for run in runs) / len(runs) for key in runs[0]}
        yield setting._asdict() | {"kind": kind, "figure": name, "runs": len(runs)} | means


def subgroup_audit(replicates: int, seed: int) -> pd.DataFrame:
    rng = checks.generator(seed)
    grid = product(
        (0.01, 0.05, 0.2), (1.0, 2.0), ((0.5, 0.75), (0.9, 0.4)), (400, 2000), (False, True)
    )
    settings = (Setting(p, slope, *signal, n, split) for p, slope, signal, n, split in grid)
    return pd.DataFrame(row for setting in settings for row in coverages(setting, replicates, rng))
