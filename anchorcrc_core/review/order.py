"""The order in which charts are read, and who reads which. It follows from the seed and the IDs."""

import hashlib
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from anchorcrc_core.model.checks import whole_number
from anchorcrc_core.model.counts import FloatArray
from anchorcrc_core.model.review import Assignment

Positions = NDArray[np.intp]

_BLUR = 10  # Places by which a chart may move, so that its neighbours do not give its tier away.


def worksheet_orders(
    strata: Positions, chances: FloatArray, reviewers: int, read_twice: int
) -> list[Positions]:
    """Each reviewer's charts, in order. Any first part has the strata in nearly their proportions.

    ``strata`` numbers each chart's stratum, and ``chances`` holds three uniform numbers for each.
    """
    count, (shuffle, within_step, blur) = len(strata), chances.T
    dealt = np.empty(count, dtype=np.intp)
    dealt[np.lexsort((shuffle, strata))] = np.arange(count)
    sizes = np.bincount(strata)
    rank = dealt - (sizes.cumsum() - sizes)[strata]
    order = np.argsort((rank + within_step) / sizes[strata] + blur * _BLUR / count, kind="stable")

    first, second = dealt[order] % reviewers, np.full(count, -1)
    for reviewer in range(min(reviewers, read_twice)):
        own = np.flatnonzero(first == reviewer)
        turn = np.arange(len(range(reviewer, read_twice, reviewers)))
        doubled = own[
            (2 * turn + 1) * len(own) // (2 * len(turn))
        ]  # Spread, to show agreement early.
        second[doubled] = (reviewer + 1 + turn % (reviewers - 1)) % reviewers
    return [order[(first == reviewer) | (second == reviewer)] for reviewer in range(reviewers)]


def assign(
    ids: Sequence[str], strata: Sequence[str], seed: int, assignment: Assignment
) -> list[list[str]]:
    """The IDs on each reviewer's worksheet, from top to bottom. ``ids`` are in the draw's order."""
    count = len(ids)
    whole_number(
        len(assignment.reviewers), f"The number of reviewers, for {count:,} charts,", 1, count
    )
    whole_number(assignment.read_twice, f"The number read twice, of {count:,} charts,", 0, count)
    digests = b"".join(
        hashlib.sha256(f"{seed}:order:{person}".encode()).digest()[:12] for person in ids
    )
    chances = np.frombuffer(digests, ">u4").reshape(count, 3) / 2**32
    numbered = pd.factorize(pd.Series(strata))[0]
    orders = worksheet_orders(numbered, chances, len(assignment.reviewers), assignment.read_twice)
    return [[ids[place] for place in order] for order in orders]
