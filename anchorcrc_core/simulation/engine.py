"""Run a simulation in batches, on threads."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from anchorcrc_core import checks
from anchorcrc_core.analysis.settings import MIN_DRAWS
from anchorcrc_core.counts import BoolArray, FloatArray, Tables
from anchorcrc_core.methods import estimators
from anchorcrc_core.methods.estimators import PRIOR_MEAN_PPV, Limits
from anchorcrc_core.methods.fit import Fit, fit_tables
from anchorcrc_core.simulation.batches import Outcome, in_batches
from anchorcrc_core.simulation.scenario import FixedRegistry, Registry, Scenario
from anchorcrc_core.simulation.tally import Tally, summary_frame

MAX_REPLICATES = 1_000_000
MAX_DRAWS = 100_000
MAX_TOTAL_DRAWS = 2_000_000_000

SPARSE_RULES = {
    "no_unsignalled_reviewed": "reviewed no unsignalled record, so had no ML estimate",
    "ppv_not_estimable": "reviewed no signal, so took the PPV as ½",
    "empty_stratum": "had no signals, or nothing else",
    "census": "reviewed everyone",
    "zero_uncertainty": "had a zero SE or a zero-width interval",
    "outside_possible_range": "had an ML limit outside the possible range",
}

_KEPT_ESTIMATES = 20_000
KEPT_INTERVALS = 100

Key = tuple[str, str]


@dataclass(frozen=True, eq=False)
class Simulation:
    """The result of :func:`anchorcrc_core.simulate`."""

    scenario: Registry
    replicates: int
    draws: int
    confidence_level: float
    sparse_shares: dict[str, float]  # By rule, and "any".
    _tallies: dict[Key, Tally]
    _estimates: dict[str, FloatArray]  # Of the first replicates only.
    _first_intervals: dict[Key, Limits]

    def to_frame(self) -> pd.DataFrame:
        """A row per estimator and interval. ``*_mcse`` columns are Monte Carlo standard errors."""
        return summary_frame(
            {"estimator": estimator, "interval": interval, **tally.summary(self.scenario.cases)}
            for (estimator, interval), tally in self._tallies.items()
        )

    def __repr__(self) -> str:
        table = self.to_frame().iloc[:, :7].to_string(index=False, float_format="{:.3f}".format)
        return f"{self.replicates:,} replicates of {self.scenario}\n{table}"


def check_replicates(replicates: object) -> int:
    return checks.whole_number(replicates, "The number of replicates", 2, MAX_REPLICATES)


def check_work(replicates: object, draws: object, runs: int = 1) -> tuple[int, int]:
    """The two sizes as ints, if this many ``runs`` of them stay within the limit on one run."""
    replicates = check_replicates(replicates)
    draws = checks.whole_number(draws, "The number of draws", MIN_DRAWS, MAX_DRAWS)
    if (total := runs * replicates * draws) > MAX_TOTAL_DRAWS:
        raise checks.InputError(
            f"This run needs {total:,} posterior draws in all, and the limit is "
            f"{MAX_TOTAL_DRAWS:,}. Ask for fewer replicates or fewer draws."
        )
    return replicates, draws


def fitted_batches(
    registry: Registry,
    summarise: Callable[[Tables, Fit], Outcome],
    *,
    replicates: int,
    draws: int,
    level: float,
    rng: np.random.Generator,
    threads: int | None = None,
) -> Iterator[Outcome]:
    """``summarise`` of each batch's tables and their fit, in order."""

    def run(size: int, child: np.random.Generator) -> Outcome:
        tables = registry.draw_tables(size, child)
        ppv = PRIOR_MEAN_PPV if registry.ppv is None else registry.ppv
        return summarise(
            tables, fit_tables(tables, level=level, known_ppv=ppv, draws=draws, rng=child)
        )

    return in_batches(run, replicates, rng, threads)


def _sparse_rules(t: Tables, fit: Fit) -> dict[str, BoolArray]:
    fewest, most = t.possible_range
    census = estimators.is_census(t)
    zero = [estimate.se == 0 for estimate in fit.estimates.values()]
    zero += [limits.low == limits.high for limits in fit.intervals.values()]
    ml_limits = fit.intervals["ml", "wald"], fit.recommended
    outside = [(low < fewest - 1e-9) | (high > most + 1e-9) for low, high in ml_limits]
    hits = {
        "no_unsignalled_reviewed": estimators.lacks_unsignalled_reviews(t),
        "ppv_not_estimable": estimators.lacks_signal_reviews(t),
        "empty_stratum": (t.signals == 0) | (t.unsignalled == 0),
        "census": census,
        "zero_uncertainty": np.any(zero, axis=0) & ~census,
        "outside_possible_range": np.any(outside, axis=0),
    }
    return hits | {"any": np.any(list(hits.values()), axis=0)}


@dataclass(frozen=True)
class _Batch:
    size: int
    tallies: dict[Key, Tally]
    sparse: dict[str, int]
    estimates: dict[str, FloatArray]
    intervals: dict[Key, Limits]


def simulate(
    scenario: Registry,
    *,
    replicates: int = 2000,
    draws: int = 10_000,
    rng: checks.Seed = 0,
    confidence_level: float = 0.95,
    threads: int | None = None,
    progress: Callable[[int], object] | None = None,
) -> Simulation:
    """Draw ``replicates`` studies from a scenario, and analyse each with every estimator.

    The result for a seed does not depend on ``threads``. ``progress`` is called with the number of
    replicates done so far; an exception from it stops the run.
    """
    if not isinstance(scenario, Scenario | FixedRegistry):
        raise checks.InputError(f"scenario is a {type(scenario).__name__}; give a Scenario.")
    replicates, draws = check_work(replicates, draws)
    level = checks.confidence(confidence_level)
    if threads is not None:
        threads = checks.whole_number(threads, "The number of threads", 1)

    def summarise(t: Tables, fit: Fit) -> _Batch:
        intervals = fit.intervals | {("ml", "recommended"): fit.recommended}
        return _Batch(
            len(t.n1),
            {k: Tally.of(fit.estimates[k[0]], v, scenario.cases) for k, v in intervals.items()},
            {rule: int(hit.sum()) for rule, hit in _sparse_rules(t, fit).items()},
            {name: estimate.value for name, estimate in fit.estimates.items()},
            intervals,
        )

    done, kept = 0, []
    tallies: dict[Key, Tally] = {}
    sparse: Counter[str] = Counter()
    for batch in fitted_batches(
        scenario,
        summarise,
        replicates=replicates,
        draws=draws,
        level=level,
        rng=checks.generator(rng),
        threads=threads,
    ):
        tallies = {k: tallies[k] + v if tallies else v for k, v in batch.tallies.items()}
        sparse.update(batch.sparse)
        if done < _KEPT_ESTIMATES:
            kept.append(batch)
        done += batch.size
        if progress:
            progress(done)
    return Simulation(
        scenario,
        replicates,
        draws,
        level,
        {rule: count / replicates for rule, count in sparse.items()},
        tallies,
        {name: np.concatenate([b.estimates[name] for b in kept]) for name in kept[0].estimates},
        {k: Limits(*np.array(v)[:, :KEPT_INTERVALS]) for k, v in kept[0].intervals.items()},
    )
