"""Work in batches, on threads, a few at a time so that a run can stop at once."""

import os
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from threading import Thread
from typing import TypeVar

import numpy as np

_BATCH = 125
_MAX_THREADS = 4

Outcome = TypeVar("Outcome")


def in_batches(
    work: Callable[[int, np.random.Generator], Outcome],
    replicates: int,
    rng: np.random.Generator,
    threads: int | None = None,
    size: int = _BATCH,
) -> Iterator[Outcome]:
    """``work(count, generator)`` of each batch, in order. Its own generator makes threads irrelevant."""

    def run(future: Future[Outcome], count: int, child: np.random.Generator) -> None:
        try:
            future.set_result(work(count, child))
        except Exception as error:
            future.set_exception(error)

    at_once = min(threads or os.cpu_count() or 1, _MAX_THREADS)
    running: deque[Future[Outcome]] = deque()
    for done in range(0, replicates, size):
        if len(running) == at_once:
            yield running.popleft().result()
        running.append(Future())
        # Not a ThreadPoolExecutor: Python waits for its threads at exit, so Ctrl+C would too.
        batch = running[-1], min(size, replicates - done), rng.spawn(1)[0]
        Thread(target=run, args=batch, daemon=True).start()
    while running:
        yield running.popleft().result()
