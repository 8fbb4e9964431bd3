"""Timing, peak memory and reporting."""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable

import numpy as np


def median_seconds(*tasks: Callable[[], object], repeats: int) -> list[float]:
    """Each task's median time. They take turns, so that a busy spell slows them all alike."""
    times: list[list[float]] = [[] for _ in tasks]
    for _ in range(repeats + 1):
        for task, taken in zip(tasks, times, strict=True):
            start = time.perf_counter()
            task()
            taken.append(time.perf_counter() - start)
    return [statistics.median(taken[1:]) for taken in times]


def numpy_variates(count: int) -> None:
    """The yardstick: beta and binomial variates on one thread, shaped as in the paper's study."""
    rng = np.random.default_rng(0)
    for _ in range(count // 10_000):
        rng.beta(5.5, 55, 10_000)
        rng.binomial(100, 0.6, 10_000)


def peak_megabytes(code: str) -> float:
    """The peak memory of a fresh interpreter that runs ``code``. Linux only."""
    script = f"from anchorcrc_core import *\n{code}\nprint(open('/proc/self/status').read())"
    status = subprocess.check_output([sys.executable, "-c", script], text=True)
    return int(status.split("VmHWM:")[1].split()[0]) / 1024


def report(name: str, value: float, target: float | None = None, detail: str = "") -> None:
    verdict = (
        "" if target is None else f"target {target:g}: {'met' if value <= target else 'MISSED'}"
    )
    print(f"{name:<62}{value:>9.2f}  {verdict:<20}{detail}", flush=True)


def report_ratio(name: str, ours: float, yardstick: float, target: float | None) -> None:
    report(name, ours / yardstick, target, f"{1000 * ours:,.0f} ms / {1000 * yardstick:,.0f} ms")
