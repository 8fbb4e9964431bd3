"""Compare ways to spend the same number of reviews, on a registry whose true count is known."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from anchorcrc_core.methods.paper.estimators import Estimate, Limits
from anchorcrc_core.model import checks
from anchorcrc_core.model.counts import FloatArray
from anchorcrc_core.model.strata import TableLike
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.simulation.batches import in_batches
from anchorcrc_core.simulation.engine import KEPT_INTERVALS, check_replicates
from anchorcrc_core.simulation.performance import Performance, summary_frame
from anchorcrc_core.simulation.real import REAL_REGISTRIES
from anchorcrc_core.simulation.sampling import DESIGNS, Sampler, analyse, by_signal

USUAL_DESIGNS = ("paper", "tiers", "two_rounds")

Census = str | TableLike | Mapping[str, TableLike] | StudyCounts


@dataclass(frozen=True, eq=False)
class DesignComparison:
    """The result of :func:`anchorcrc_core.compare_designs`.

    Attributes
    ----------
    census : StudyCounts
        The registry that was sampled.
    cases : int
        Its true count.
    reviews, replicates : int
        The charts in each study, and the studies under each design.
    confidence_level : float
        The level of the intervals.

    Examples
    --------
    >>> from anchorcrc_core import compare_designs
    >>> run = compare_designs("wilms", replicates=20)
    >>> run.cases, list(run.to_frame().design)
    (459, ['paper', 'tiers', 'two_rounds'])
    """

    census: StudyCounts
    reviews: int
    replicates: int
    confidence_level: float
    _performances: dict[str, Performance]
    _first: dict[str, tuple[Estimate, Limits]]
    _matching_reviews: dict[str, int]

    @property
    def cases(self) -> int:
        return self.census.confirmed

    def to_frame(self) -> pd.DataFrame:
        """A row per design, with the figures of :meth:`Simulation.to_frame`.

        If the paper's design was run, ``relative_width`` is each mean width over its, and
        ``reviews_for_same_width`` the reviews with which each design would match that width.
        """
        rows: list[dict[str, Any]] = [
            {"design": k} | performance.summary(self.cases)
            for k, performance in self._performances.items()
        ]
        if paper := next((row["mean_width"] for row in rows if row["design"] == "paper"), 0):
            for row in rows:
                row["relative_width"] = row["mean_width"] / paper
                row["reviews_for_same_width"] = self._matching_reviews.get(row["design"], np.nan)
        return summary_frame(rows)

    def __repr__(self) -> str:
        table = self.to_frame().iloc[:, :6].to_string(index=False, float_format="{:.3f}".format)
        return (
            f"{self.replicates:,} studies of {self.reviews:,} reviews; "
            f"{self.cases:,} true cases\n{table}"
        )


def _census(registry: Census) -> StudyCounts:
    if isinstance(registry, str):
        return REAL_REGISTRIES[checks.one_of(registry, "registry", REAL_REGISTRIES)].census
    if isinstance(registry, Mapping):
        registry = StudyCounts.several(registry)
    census = registry if isinstance(registry, StudyCounts) else StudyCounts.one(registry)
    if census.is_series:
        raise checks.InputError("Periods have no total to simulate. Give one period's tiers.")
    if not census.is_census:
        raise checks.InputError(
            f"registry has {checks.plural(census.population - census.reviewed, 'record')} of unknown "
            "status. Give every record as a case or a non-case, with not_sampled=0."
        )
    return census


def check_reviews(census: StudyCounts, reviews: int | Sequence[int]) -> tuple[int, ...]:
    """One total, or a number for each tier."""
    if not isinstance(reviews, Sequence | np.ndarray) or isinstance(reviews, str):
        return (checks.whole_number(reviews, "The number of reviews", 2, census.population),)
    if len(reviews) != len(census.tiers):
        raise checks.InputError(
            f"reviews has {len(reviews)} numbers; it needs one for each of the "
            f"{len(census.tiers)} tiers."
        )
    return tuple(
        checks.whole_number(each, f"The reviews of tier {checks.quoted(tier.name)}", 0, tier.size)
        for each, tier in zip(reviews, census.tiers, strict=True)
    )


def _sampler(census: StudyCounts, reviews: tuple[int, ...], design: str) -> Sampler:
    checks.one_of(design, "A design", DESIGNS)
    if design == "own" and len(reviews) != len(census.tiers):
        raise checks.InputError('The design "own" needs reviews as a number for each tier.')
    sampled = by_signal(census) if design == "paper" else census
    if sampled is None:
        raise checks.InputError(
            "The paper's design needs a signal: give every tier signalled=True or False."
        )
    return Sampler(sampled, reviews)


def _studies(
    sampler: Sampler, design: str, level: float, count: int, rng: np.random.Generator
) -> tuple[Estimate, Limits]:
    return analyse(sampler.census, sampler.draw(design, count, rng), level)


@dataclass
class _Repeater:
    level: float
    rng: np.random.Generator
    progress: Callable[[float], object] | None
    planned: int
    done: int = 0

    def repeat(
        self, sampler: Sampler, design: str, replicates: int
    ) -> tuple[Performance, tuple[Estimate, Limits]]:
        """How the design did, and its first studies."""
        # A batch of many tiers is slow, and the run can stop only between batches.
        size = min(KEPT_INTERVALS, max(1, 4000 // len(sampler.census.tiers)))
        work = partial(_studies, sampler, design, self.level)
        performance, kept = None, list[FloatArray]()
        # This work holds the GIL, so a second thread would only slow it.
        for estimate, limits in in_batches(work, replicates, self.rng, threads=1, size=size):
            batch = Performance.of(estimate, limits, sampler.census.confirmed)
            performance = batch if performance is None else performance + batch
            if len(kept) * size < KEPT_INTERVALS:
                kept.append(np.array([*estimate, *limits]))
            self.done += len(estimate.value)
            if self.progress:
                self.progress(self.done / self.planned)
        assert performance is not None
        value, se, low, high = np.concatenate(kept, axis=1)[:, :KEPT_INTERVALS]
        return performance, (Estimate(value, se), Limits(low, high))

    def reviews_to_match(
        self, sampler: Sampler, design: str, own: Performance, target: Performance, replicates: int
    ) -> int | None:
        """The formula's guess is simulated, and only the small step from there is trusted to it."""

        def step(reviews: int, performance: Performance) -> int | None:
            width, wanted = performance.width.raw(1), target.width.raw(1)
            if not (width > 0 and wanted > 0):
                return None
            return max(
                2, round(reviews_for_width(sampler.census.population, reviews, width / wanted))
            )

        if (guess := step(sum(sampler.reviews), own)) is None:
            return None
        return step(guess, self.repeat(Sampler(sampler.census, (guess,)), design, replicates)[0])


def compare_designs(
    registry: Census,
    reviews: int | Sequence[int] = 200,
    *,
    designs: Sequence[str] = USUAL_DESIGNS,
    replicates: int = 2000,
    rng: checks.Seed = 0,
    confidence_level: float = 0.95,
    progress: Callable[[float], object] | None = None,
) -> DesignComparison:
    """Sample a registry whose true count is known, again and again, under each design.

    Every design is analysed with the finite-population interval, and thin tiers are merged as
    :func:`analyze` merges them. All but the paper's design are anchorcrc's additions.

    Parameters
    ----------
    registry : str, list of Tier, or dict of them
        ``"wilms"``, ``"obesity"`` or ``"coronary"``, which are real. Or tiers in which every record
        is a case or a non-case, or such tiers for each group.
    reviews : int or sequence of int
        The charts reviewed in one study, or their number in each tier.
    designs : sequence of str
        ``"paper"`` is a simple random sample, analysed by signal, and ``"tiers"`` the same analysed
        by tier. ``"best_split"`` shares the reviews out from the tiers' true shares of cases.
        ``"two_rounds"`` spends 40% in proportion, and the rest where those results point.
        ``"own"`` reviews the numbers given for each tier.
    replicates : int
        The studies under each design.
    rng : int or numpy.random.Generator
        The source of the samples.
    confidence_level : float
        The level of the intervals.
    progress : callable, optional
        Called with the share of the work that is done. An exception from it stops the run.

    Returns
    -------
    DesignComparison

    Examples
    --------
    >>> from anchorcrc_core import compare_designs
    >>> frame = compare_designs("coronary", 200, replicates=100).to_frame().set_index("design")
    >>> bool(frame.relative_width["two_rounds"] < 0.8)
    True
    """
    census = _census(registry)
    split, level = check_reviews(census, reviews), checks.confidence(confidence_level)
    replicates, generator = check_replicates(replicates), checks.generator(rng)
    if isinstance(designs, str) or not designs:
        raise checks.InputError(f"designs must be a list of one or more of: {', '.join(DESIGNS)}.")
    samplers = {design: _sampler(census, split, design) for design in designs}
    # A given split has no rule by which to grow or shrink.
    rivals = [each for each in samplers if "paper" in samplers and each not in ("paper", "own")]
    shorter = max(2, replicates // 4)
    planned = replicates * len(samplers) + shorter * len(rivals)
    repeater = _Repeater(level, generator, progress, planned)
    performances, first, matching = {}, {}, {"paper": sum(split)}
    for design, sampler in samplers.items():
        performances[design], first[design] = repeater.repeat(sampler, design, replicates)
    for design in rivals:
        own, target = performances[design], performances["paper"]
        if needed := repeater.reviews_to_match(samplers[design], design, own, target, shorter):
            matching[design] = needed
    return DesignComparison(
        census=census,
        reviews=sum(split),
        replicates=replicates,
        confidence_level=level,
        _performances=performances,
        _first=first,
        _matching_reviews=matching,
    )


def reviews_for_width(population: int, reviews: int, relative_width: float) -> float:
    """The reviews that would make ``relative_width`` 1, if its square goes as 1/n − 1/N."""
    return 1 / ((1 / reviews - 1 / population) / relative_width**2 + 1 / population)
