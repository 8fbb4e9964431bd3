"""Simulations that run behind the page, so that they outlive a page switch and can be cancelled."""

import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

import numpy as np

from anchorcrc_core import simulate
from anchorcrc_core.methods.robustness.review_accuracy import Accuracy
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.simulation.designs import DesignComparison, check_reviews, compare_designs
from anchorcrc_core.simulation.engine import Simulation, check_replicates, check_work
from anchorcrc_core.simulation.scenario import Scenario

Outcome = TypeVar("Outcome", covariant=True)
Report = Callable[[float], None]  # Takes the share of the work that is done.


class Request(Protocol[Outcome]):
    @property
    def replicates(self) -> int: ...

    def run(self, report: Report) -> Outcome: ...


@dataclass(frozen=True)
class ScenarioRequest:
    scenarios: Sequence[Scenario]
    replicates: int
    seed: int
    level: float
    draws: int
    review: Accuracy
    table: int | None = None  # The paper's table that these scenarios belong to.
    opening: int = 0  # The scenario that the controls show. The others vary it.

    def __post_init__(self) -> None:
        check_work(self.replicates, self.draws, len(self.scenarios))

    def run(self, report: Report) -> list[Simulation]:
        rng, runs = np.random.default_rng(self.seed), list[Simulation]()
        sensitivity, specificity = self.review.shares

        def progress(done: int) -> None:
            report((len(runs) + done / self.replicates) / len(self.scenarios))

        for scenario in self.scenarios:
            run = simulate(
                scenario,
                replicates=self.replicates,
                draws=self.draws,
                rng=rng,
                confidence_level=self.level,
                progress=progress,
                review_sensitivity=sensitivity,
                review_specificity=specificity,
            )
            runs.append(run)
        return runs


@dataclass(frozen=True)
class DesignsRequest:
    census: StudyCounts
    reviews: int | tuple[int, ...]
    designs: tuple[str, ...]
    replicates: int
    seed: int
    level: float

    def __post_init__(self) -> None:
        check_reviews(self.census, self.reviews)
        check_replicates(self.replicates)

    def run(self, report: Report) -> DesignComparison:
        return compare_designs(
            self.census,
            self.reviews,
            designs=self.designs,
            replicates=self.replicates,
            rng=self.seed,
            confidence_level=self.level,
            progress=report,
        )


class _CancelledError(Exception):
    pass


class Job(Generic[Outcome]):
    """``result`` is None until the run is complete. It ends early once ``is_wanted()`` is false."""

    def __init__(self, request: Request[Outcome], is_wanted: Callable[[], bool]) -> None:
        self.request = request
        self.result: Outcome | None = None
        self.share_done = 0.0
        self.is_cancelled = False
        self._is_wanted = is_wanted
        self._started = time.monotonic()
        self._thread = threading.Thread(target=self._work, daemon=True)
        self._thread.start()

    def _report(self, share_done: float) -> None:
        if self.is_cancelled or not self._is_wanted():
            raise _CancelledError
        self.share_done = share_done

    def _work(self) -> None:
        try:
            self.result = self.request.run(self._report)
        except _CancelledError:
            self.cancel()

    def cancel(self) -> None:
        self.is_cancelled = True

    def has_ended(self, wait: float = 0) -> bool:
        self._thread.join(wait)
        return not self._thread.is_alive()

    @property
    def seconds_left(self) -> float | None:
        done = self.share_done
        return (time.monotonic() - self._started) * (1 - done) / done if done else None
