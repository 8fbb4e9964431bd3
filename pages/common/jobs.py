"""Simulations that run behind the page, so that they outlive a page switch and can be cancelled."""

import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from anchorcrc_core import simulate
from anchorcrc_core.simulation.engine import Simulation, check_work
from anchorcrc_core.simulation.scenario import Scenario


@dataclass(frozen=True)
class Request:
    scenarios: Sequence[Scenario]
    replicates: int
    draws: int
    seed: int
    level: float
    table: int | None = None  # The paper's table that these scenarios belong to.

    def __post_init__(self) -> None:
        check_work(self.replicates, self.draws, len(self.scenarios))


class _CancelledError(Exception):
    pass


class Job:
    def __init__(self, request: Request) -> None:
        self.request = request
        self.runs: list[Simulation] = []
        self.share_done = 0.0
        self._started = time.monotonic()
        self._cancelled = threading.Event()
        self._thread = threading.Thread(target=self._work, daemon=True)
        self._thread.start()

    def _work(self) -> None:
        asked = self.request

        def report(done: int) -> None:
            if self._cancelled.is_set():
                raise _CancelledError
            self.share_done = (len(self.runs) + done / asked.replicates) / len(asked.scenarios)

        rng = np.random.default_rng(asked.seed)
        with suppress(_CancelledError):
            for scenario in asked.scenarios:
                self.runs.append(
                    simulate(
                        scenario,
                        replicates=asked.replicates,
                        draws=asked.draws,
                        rng=rng,
                        confidence_level=asked.level,
                        progress=report,
                    )
                )

    def cancel(self) -> None:
        self._cancelled.set()

    def has_ended(self, wait: float = 0) -> bool:
        self._thread.join(wait)
        return not self._thread.is_alive()

    @property
    def is_complete(self) -> bool:
        return len(self.runs) == len(self.request.scenarios)

    @property
    def seconds_left(self) -> float | None:
        done = self.share_done
        return (time.monotonic() - self._started) * (1 - done) / done if done else None
