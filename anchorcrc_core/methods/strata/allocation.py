"""Share reviews out among tiers. This project's addition to the paper.

Each next review goes to the tier with the largest Nh √(p(1 − p)) / √(k(k + 1)), where k is its
reviews so far. That is Wright's integer form of Neyman's allocation (T. Wright, The American
Statistician 2012;66:217-24). Tiers lie along the last axis; other axes hold separate studies.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from anchorcrc_core.methods.strata.thin_tiers import FEWEST_REVIEWS
from anchorcrc_core.model.counts import FloatArray

IntArray = NDArray[np.int64]

FIRST_ROUND_SHARE = 0.4
FIRST_ROUND_FEWEST = 10

# Tiers guessed to be all alike come last, and then in proportion to their sizes.
_SMALLEST_SD = 1e-12
_MOST_HALVINGS = 64


def _near_total(
    weights: FloatArray, start: FloatArray, cap: FloatArray, total: FloatArray
) -> FloatArray:
    """The rule's own state a few reviews short of ``total``, found by bisection on its priority."""
    low, high = np.full(total.shape, -25.0), np.full(total.shape, 50.0)
    found = start
    for _ in range(_MOST_HALVINGS):
        if (total - found.sum(-1, keepdims=True) <= weights.shape[-1]).all():
            break
        middle = (low + high) / 2
        # The smallest k with k(k + 1) above (weight / priority)².
        tried = np.clip(np.floor(np.hypot(weights * np.exp(middle), 0.5) + 0.5), start, cap)
        fits = tried.sum(-1, keepdims=True) <= total
        low, high = np.where(fits, middle, low), np.where(fits, high, middle)
        found = np.where(fits, tried, found)
    return found


def allocate(
    sizes: ArrayLike,
    shares: ArrayLike,
    reviews: ArrayLike,
    *,
    done: ArrayLike = 0,
    left: ArrayLike | None = None,
    fewest: int = FEWEST_REVIEWS,
) -> IntArray:
    """Wright's allocation of further reviews among tiers.

    Parameters
    ----------
    sizes, shares : array_like
        Each tier's records, and its share of cases.
    reviews : array_like
        How many to share out, in each study.
    done, left : array_like, optional
        A tier's reviews so far, and its records that can still be drawn (by default, all the others).
    fewest : int, optional
        Each tier is first brought up to so many reviews, as evenly as ``reviews`` allows.

    Returns
    -------
    array of int
        Each tier's further reviews. They add up to ``reviews``, or to all that is left if that is less.
    """
    size, share, before = (np.asarray(each, dtype=float) for each in (sizes, shares, done))
    room = size - before if left is None else np.asarray(left, dtype=float)
    more = np.asarray(reviews, dtype=float)[..., np.newaxis]
    size, share, before, room, more = np.broadcast_arrays(size, share, before, room, more)
    cap = before + room
    total = before.sum(-1, keepdims=True) + np.minimum(more[..., :1], room.sum(-1, keepdims=True))
    weights = size * np.maximum(np.sqrt(share * (1 - share)), _SMALLEST_SD)

    floor = np.clip(fewest, before, cap)
    short = floor.sum(-1, keepdims=True) > total
    weights, cap = np.where(short, 1.0, weights), np.where(short, floor, cap)
    given = _near_total(weights, np.where(short, before, floor), cap, total)
    tiers = np.arange(size.shape[-1])
    while (open_ := given.sum(-1, keepdims=True) < total).any():
        priority = weights / np.sqrt(np.maximum(given * (given + 1), 1e-60))
        best = np.where(given < cap, priority, -1).argmax(-1, keepdims=True)
        given = given + (open_ & (tiers == best))
    return np.asarray(given - before, dtype=np.int64)


def in_proportion(sizes: ArrayLike, reviews: int) -> IntArray:
    """A split that needs no guesses: by the tiers' sizes, once each has its ten."""
    return allocate(sizes, 0.5, reviews, fewest=FIRST_ROUND_FEWEST)


def first_round(sizes: ArrayLike, total: int) -> IntArray:
    """The first of two rounds of ``total`` reviews in all.

    It is 40% of them, in proportion to the tiers' sizes, or more if each tier's ten need that.
    """
    floor = int(np.minimum(sizes, FIRST_ROUND_FEWEST).sum())
    reviews = min(max(round(FIRST_ROUND_SHARE * total), floor), total)
    return in_proportion(sizes, reviews)


def smoothed_shares(cases: ArrayLike, reviewed: ArrayLike) -> FloatArray:
    """(x + ½)/(n + 1), the mean of the Jeffreys posterior."""
    return np.asarray(np.add(cases, 0.5) / np.add(reviewed, 1), dtype=float)


def cautious_shares(cases: ArrayLike, reviewed: ArrayLike) -> FloatArray:
    """(x + 2)/(n + 4), so that a tier which happens to look pure is not taken to be."""
    return np.asarray(np.add(cases, 2) / np.add(reviewed, 4))


def guiding_shares(cases: ArrayLike, reviewed: ArrayLike, kinds: Sequence[int]) -> FloatArray:
    """The :func:`cautious_shares`, with cases and reviews summed over the tiers of each kind.

    A tier that looked purer than it is would otherwise get few more reviews, and keep its error.
    """
    member_of = np.equal.outer(kinds, np.unique(kinds))  # Tiers by kinds.
    x, n = (np.asarray(each) @ member_of @ member_of.T for each in (cases, reviewed))
    return cautious_shares(x, n)


def next_round(
    sizes: ArrayLike,
    cases: ArrayLike,
    reviewed: ArrayLike,
    reviews: ArrayLike,
    *,
    kinds: Sequence[int],
    left: ArrayLike | None = None,
    pending: ArrayLike = 0,
) -> IntArray:
    """The further reviews in each tier, after ``cases`` were found in ``reviewed`` charts."""
    shares = guiding_shares(cases, reviewed, kinds)
    return allocate(sizes, shares, reviews, done=np.add(reviewed, pending), left=left)
