"""The audit of interim intervals and of the stopping rule, against samples of a fixed size."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np
import pandas as pd

from anchorcrc_core.analysis.review_status import ReviewStatus
from anchorcrc_core.methods.paper.fit import fit_tables
from anchorcrc_core.methods.strata.allocation import IntArray, allocate
from anchorcrc_core.methods.strata.stopping import may_stop, stopping_half_width
from anchorcrc_core.model import checks
from anchorcrc_core.model.counts import CellCounts, as_tables
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.planning.next_round import RoundForecast
from anchorcrc_core.planning.stopping import Forecast
from anchorcrc_core.review.order import worksheet_orders
from anchorcrc_core.simulation.performance import covers
from anchorcrc_core.simulation.real import REAL_REGISTRIES
from anchorcrc_core.simulation.sampling import Reviews, Sampler, analyse, by_signal

REVIEWS = 200  # The target is the ± that so many should give.
LOOK_EVERY = 10
LEVEL = 0.95
WAYS = ("interim", "stopped", "further_rounds")

_DRAWS = 2000
# True signals, missed cases, false signals and others. The first is like CRISP.
_TWO_TIERS = ((68, 88, 15, 858), (180, 20, 20, 1780), (50, 50, 75, 4825), (450, 150, 250, 1150))


@dataclass(frozen=True)
class _Reviewing:
    """Studies of one registry. Each is an array of looks, with the reviews and cases of each tier."""

    census: StudyCounts
    is_simple: bool
    rng: np.random.Generator

    @cached_property
    def _truth(self) -> tuple[IntArray, IntArray]:
        sampler = Sampler(self.census, (REVIEWS,))
        return sampler.sizes, sampler.cases

    def _split(self, charts: int) -> IntArray:
        sizes, cases = self._truth
        if self.is_simple:
            return self.rng.multivariate_hypergeometric(sizes, charts)
        return allocate(sizes, cases / sizes, charts)

    @property
    def target(self) -> float:
        sizes, cases = self._truth
        split = REVIEWS * sizes / sizes.sum() if self.is_simple else self._split(REVIEWS)
        return float(stopping_half_width(sizes, split * cases / sizes, split))

    def fixed(self, charts: int) -> IntArray:
        (sizes, cases), split = self._truth, self._split(charts)
        return np.array([split, self.rng.hypergeometric(cases, sizes - cases, split)])

    def _read(self, split: IntArray, before: IntArray, *, is_simple: bool) -> IntArray:
        """The counts at each look, as two reviewers work down their sheets, one faster."""
        left, cases_left = np.array(self._truth) - before
        found = self.rng.hypergeometric(cases_left, left - cases_left, split)
        tier = np.repeat(np.arange(len(split)), split)
        is_case = np.arange(len(tier)) - (split.cumsum() - split)[tier] < found[tier]
        strata = np.zeros_like(tier) if is_simple else tier
        sheets = worksheet_orders(strata, self.rng.random((len(tier), 3)), 2, 0)
        times = [pace * np.arange(1, len(s) + 1) for s, pace in zip(sheets, (2, 3), strict=True)]
        order = np.concatenate(sheets)[np.argsort(np.concatenate(times), kind="stable")]
        read = np.eye(len(split), dtype=int)[tier[order]]
        so_far = np.stack([read, read * is_case[order, None]], axis=1).cumsum(axis=0)
        return np.asarray(before + so_far[[*range(LOOK_EVERY - 1, len(tier) - 1, LOOK_EVERY), -1]])

    def _first_round(self, charts: int) -> IntArray:
        nothing = np.zeros((2, len(self.census.tiers)), dtype=int)
        return self._read(self._split(charts), nothing, is_simple=self.is_simple)

    def _at_the_stop(self, looks: IntArray, target: float) -> IntArray:
        stops = may_stop(self._truth[0], looks[:, 1], looks[:, 0], target)
        return np.asarray(looks[stops.argmax() if stops.any() else -1])

    def interim(self, target: float) -> IntArray:
        """Any look from 60 charts on, at a sample of twice the usual size."""
        return np.asarray(self.rng.choice(self._first_round(2 * REVIEWS)[5:-1]))

    def stopped(self, target: float) -> IntArray:
        return self._at_the_stop(self._first_round(2 * REVIEWS), target)

    def further_rounds(self, target: float) -> IntArray:
        """The first sample is half of what is needed, and each next is as the page advises."""
        counts = self._first_round(REVIEWS // 2)[-1]
        while more := Forecast(ReviewStatus(data := self._counts(counts)), target).next_round_size:
            looks = self._read(RoundForecast(data, LEVEL).split(more), counts, is_simple=False)
            counts = self._at_the_stop(looks, target)
        return np.asarray(counts)

    def _counts(self, counts: IntArray) -> StudyCounts:
        rows = zip(self.census.tiers, *counts.tolist(), strict=True)
        return StudyCounts.one(
            [replace(t, cases=x, non_cases=n - x, not_sampled=t.size - n) for t, n, x in rows]
        )

    def coverage(self, studies: IntArray, *, is_simple: bool) -> float:
        """Of the automatic headline, among the studies that have an estimate."""
        distinct, times = np.unique(studies, axis=0, return_counts=True)
        if is_simple and not self.census.has_tiers:
            t = as_tables(filter(None, (self._counts(each).cells for each in distinct)))
            fit = fit_tables(t, level=LEVEL, known_ppv=None, draws=_DRAWS, rng=self.rng)
            estimate, limits = fit.estimates["ml"], fit.auto(t)
        else:
            estimate, limits = analyse(self.census, Reviews(distinct[:, 0], distinct[:, 1]), LEVEL)
        hits = covers(estimate, limits, self.census.confirmed)
        return float(np.nansum(hits * times) / times[np.isfinite(estimate.value)].sum())


def coverages(
    census: StudyCounts, way: str, replicates: int, rng: np.random.Generator, *, is_simple: bool
) -> dict[str, float]:
    """``fixed`` is of studies of the same sizes, had each size been fixed beforehand."""
    reviewing = _Reviewing(census, is_simple, rng)
    target = reviewing.target
    studies = np.array([getattr(reviewing, way)(target) for _ in range(replicates)])
    charts = studies[:, 0].sum(axis=1)
    fixed = np.array(list(map(reviewing.fixed, charts)))
    return {
        "charts": float(charts.mean()),
        "coverage": reviewing.coverage(studies, is_simple=is_simple and way != "further_rounds"),
        "fixed": reviewing.coverage(fixed, is_simple=is_simple),
    }


def _registries() -> Iterator[tuple[str, str, StudyCounts]]:
    for cells in _TWO_TIERS:
        yield "Two tiers", str(cells), StudyCounts.one(CellCounts(*cells, 0, 0))
    for name, real in REAL_REGISTRIES.items():
        yield "Two tiers", name, by_signal(real.census) or real.census
    for name, real in REAL_REGISTRIES.items():
        yield "Real tiers", name, real.census


def stopping_audit(replicates: int, seed: int) -> pd.DataFrame:
    rng = checks.generator(seed)
    return pd.DataFrame(
        {"kind": kind, "registry": name, "simple": is_simple, "way": way}
        | coverages(census, way, replicates, rng, is_simple=is_simple)
        for (kind, name, census), is_simple, way in product(_registries(), (True, False), WAYS)
    )
