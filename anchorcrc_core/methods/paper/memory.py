"""A speed trick for the posterior's many short-lived arrays."""

from functools import cache

import numpy as np


@cache
def keep_freed_memory() -> None:
    """glibc hands freed memory back to the system, unless it has seen a larger block freed.

    Mapping each array afresh would take a third of an analysis.
    """
    np.empty(30_000_000, np.uint8)
