"""Find rows of counts that hold the same people: totals, subtotals, or one registry cut two ways.

Two sets of rows are taken to overlap if their counts add up to the same, or nearly, and chance is
unlikely to have done that in a table of so many rows.
"""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from anchorcrc_core.model.checks import listed
from anchorcrc_core.model.strata import Tier
from anchorcrc_core.model.study_counts import StudyCounts

IntArray = NDArray[np.int64]

_WORD = r"(grand |sub-? ?)?(totals?|totaal|totale|totaux|sum|summe|gesamt|insgesamt)"
_TOTAL = re.compile(
    rf"\W*({_WORD}|overall|combined|pooled|all( (sites|groups|years|periods|tiers))?)\W*"
)
# "Total hip replacement" is a fair name, so with these the counts decide.
_HINT = re.compile(rf"\b({_WORD}|overall|combined|pooled|all|both)\b")

_NEAR = 0.02  # A total may hold a few people, such as those of unknown age, who are in no part.
# The chance matches that a table may expect, for an exact sum in one row and for any other match.
_UNLIKELY_IF_EXACT, _UNLIKELY_IF_NEAR, _UNLIKELY_FOR_SETS = 0.02, 0.002, 0.0001
_MOST_TRIED_IN_FULL = 9
_SIZE, _REVIEWED = 0, 1


class Overlap(NamedTuple):
    """Positions of rows. ``others`` is empty if only its name gives a row away."""

    rows: tuple[int, ...]
    others: tuple[int, ...] = ()
    is_exact: bool = True

    def describe(self, names: Sequence[str], kind: str) -> str:
        first, second = (listed((names[i] for i in each), 4) for each in (self.rows, self.others))
        nearly = "" if self.is_exact else "nearly "
        if len(self.rows) > 1:
            return f"The {kind}s {first} add up to {nearly}the same counts as {second}"
        if not self.others:
            return f"The {kind} {first} is named as a total"
        everything = len(self.others) == len(names) - 1
        return (
            f"The {kind} {first} is {nearly}the sum of {'all the others' if everything else second}"
        )


def _margins(tiers: Sequence[Tier]) -> list[int]:
    """Counts that vary more or less apart from each other."""
    signalled = [tier for tier in tiers if tier.signalled] if len(tiers) > 1 else []
    true_signals = sum(tier.cases for tier in signalled)
    return [
        sum(tier.size for tier in tiers),
        sum(tier.reviewed for tier in tiers),
        sum(tier.cases for tier in tiers) - true_signals,
        true_signals,
        sum(tier.others for tier in signalled),
        sum(tier.size for tier in signalled),
    ]


@cache
def _every_pair_of_sets(count: int) -> NDArray[np.int8]:
    signs = np.array(list(product((1, 0, -1), repeat=count)), dtype=np.int8)
    first_half = signs[: len(signs) // 2]  # The rest are these, with the two sets exchanged.
    return first_half[(first_half < 0).any(axis=1)]


def _neighbouring_runs(sizes: IntArray) -> NDArray[np.int8]:
    """Each run of rows against the next run that comes nearest to its size, and each row against all."""
    ends, rows = np.append(0, sizes.cumsum()), np.arange(len(sizes))
    start, middle = np.triu_indices(len(sizes), 1)
    wanted = 2 * ends[middle] - ends[start]
    end = np.searchsorted((ends[1:] + ends[:-1]) / 2, wanted)
    near = np.abs(ends[end] - wanted) <= _NEAR * (wanted - ends[middle]) + 1
    start, middle, end = (each[near & (end > middle), None] for each in (start, middle, end))
    runs = ((start <= rows) & (rows < middle)).astype(np.int8) - ((middle <= rows) & (rows < end))
    return np.concatenate([runs, 2 * np.eye(len(sizes), dtype=np.int8) - 1])


def _chances(table: IntArray, signs: NDArray[np.int8]) -> NDArray[np.float64]:
    """How likely each pair of sets is to agree so well by chance; infinite if it does not agree.

    A margin that the design fixed, such as 100 reviews at each site, agrees for nothing.
    """
    counts = table.astype(float)
    gaps, sums = np.abs(signs @ counts), np.abs(signs) @ counts
    variances = counts.var(axis=0)
    in_proportion = counts[:, _SIZE] * counts[:, _REVIEWED].sum() / counts[:, _SIZE].sum()
    variances[_REVIEWED] = min(variances[_REVIEWED], (counts[:, _REVIEWED] - in_proportion).var())
    spread = np.sqrt(2 * np.pi * np.minimum(sums, np.outer(np.abs(signs).sum(axis=1), variances)))
    window = 2 * gaps + np.maximum(np.gcd.reduce(table), 1)
    chances = (window / np.maximum(spread, window)).prod(axis=1)
    return np.where((gaps <= _NEAR * sums / 2 + 1).all(axis=1), chances, np.inf)


def _likeliest(table: IntArray, hinted: NDArray[np.bool_], *, sets: bool) -> Overlap | None:
    count = len(table)
    in_full = count <= _MOST_TRIED_IN_FULL
    signs = _every_pair_of_sets(count) if in_full else _neighbouring_runs(table[:, _SIZE])
    # The shorter set is positive.
    signs = np.where((signs.sum(axis=1) > 0)[:, None], -signs, signs)
    is_one_row = (signs > 0).sum(axis=1) == 1
    chances = _chances(table, signs)
    # The fewer rows a match involves, the fewer such matches there were to find.
    form = 2 * np.abs(signs).sum(axis=1) + is_one_row
    tried = np.bincount(form)[form] if in_full else count**2
    named = is_one_row & ((signs > 0) @ hinted) & np.isfinite(chances)
    evidence = np.where(named, 0, chances * tried)
    limit = np.where((signs @ table).any(axis=1), _UNLIKELY_IF_NEAR, _UNLIKELY_IF_EXACT)
    evidence[((signs != 0).sum(axis=1) < 3) | ~(is_one_row | sets)] = np.inf
    if not (
        found := np.flatnonzero(evidence < np.where(is_one_row, limit, _UNLIKELY_FOR_SETS))
    ).size:
        return None
    best = signs[min(found, key=lambda i: (not is_one_row[i], np.abs(signs[i]).sum(), chances[i]))]
    rows, others = (tuple(np.flatnonzero(best == sign).tolist()) for sign in (1, -1))
    return Overlap(rows, others, not (best @ table).any())


def overlaps(
    names: Sequence[str], rows: Sequence[Sequence[Tier]], *, add_up: bool
) -> Iterator[Overlap]:
    """Among rows that each hold some tiers. Rows that do not ``add_up`` may well share a sum."""
    if len(names) < 2:
        return
    table = np.array(list(map(_margins, rows)), dtype=np.int64)
    plain = [" ".join(name.casefold().split()) for name in names]
    filled = np.flatnonzero(table[:, _SIZE]).tolist()
    totals = [Overlap((i,)) for i, name in enumerate(plain) if _TOTAL.fullmatch(name)] or [
        Overlap((i,), tuple(other for other in range(len(names)) if other != i))
        for i in np.flatnonzero((2 * table == table.sum(axis=0)).all(axis=1)).tolist()
        if len(filled) > 2
    ]
    yield from totals
    # Rows that are just alike would make every two sets of them seem to overlap.
    distinct = {
        tuple(table[i]): i for i in filled[::-1] if all(i not in each.rows for each in totals)
    }
    left = sorted(distinct.values())
    hinted = np.array([bool(_HINT.search(name)) for name in plain])
    while len(left) > 2 and (found := _likeliest(table[left], hinted[left], sets=add_up)):
        own, others = (tuple(left[i] for i in each) for each in (found.rows, found.others))
        yield Overlap(own, others, found.is_exact)
        left = [i for i in left if i not in own]


def first_overlap(data: StudyCounts) -> str | None:
    """In words: among a study's groups or periods, or among the tiers of its one table."""
    parts = data.apart() if data.within else {}
    if within_a_period := next(filter(None, map(first_overlap, parts.values())), None):
        return within_a_period
    names, rows = (
        list(data.part_labels),
        [each.tiers for each in parts.values()] or [t.tiers for t in data.tables],
    )
    if not data.by:
        names, rows = [tier.name for tier in data.tiers], [(tier,) for tier in data.tiers]
    found = next(overlaps(names, rows, add_up=data.by != "period"), None)
    return found.describe(names, data.by or "tier") if found else None
