"""Find the rows of a table of counts that only add up other rows."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from anchorcrc_core.records.values import normalised

_WORD = r"(grand |sub-? ?)?(totals?|totaal|totale|totaux|sum|summe|gesamt|insgesamt)"
_TOTAL = re.compile(
    rf"\W*({_WORD}|overall|combined|pooled|all( (sites|groups|years|periods|tiers))?)\W*"
)


def _adds_up_rows_above(table: NDArray[np.int64], i: int) -> bool:
    sums = table[:i][::-1].cumsum(axis=0)
    return bool(table[i].any() and (sums == table[i]).all(axis=1).any())


def total_rows(labels: Sequence[str], counts: Sequence[Sequence[int]]) -> Iterator[tuple[int, str]]:
    """The position of each, and what gives it away."""
    if len(labels) < 2:
        return
    table = np.array(counts)
    whole, with_counts = table.sum(axis=0), table.any(axis=1).sum()
    for i, label in enumerate(map(normalised, labels)):
        if _TOTAL.fullmatch(label):
            yield i, "is named as a total"
        elif with_counts > 2 and (2 * table[i] == whole).all():
            yield i, "is the sum of all the others"
        # "Total hip replacement" is a fair name, so here the counts decide.
        elif re.search(rf"\b{_WORD}\b", label) and _adds_up_rows_above(table, i):
            yield i, "is the sum of those above it"
