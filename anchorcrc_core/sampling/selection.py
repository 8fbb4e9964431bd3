"""Choose people from a list at random, in a way that can be repeated."""

import hashlib
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Positions = NDArray[np.intp]
Pools = Sequence[tuple[Positions, int]]  # For each stratum, who can be drawn and how many to draw.


def by_hash(ids: Sequence[str], pools: Pools, seed: int) -> Positions:
    """Those with the lowest SHA-256 of "seed:ID". So a larger sample contains a smaller one."""
    digests = b"".join([hashlib.sha256(f"{seed}:{person}".encode()).digest() for person in ids])
    ranks, leading = np.frombuffer(digests, "S32"), np.frombuffer(digests, ">u8")[::4]

    def lowest(pool: Positions, size: int) -> Positions:
        if 0 < size < len(pool):  # The first eight bytes rule out nearly everyone, without a sort.
            pool = pool[leading[pool] <= np.partition(leading[pool], size - 1)[size - 1]]
        return pool[np.argsort(ranks[pool])[:size]]

    return np.concatenate([lowest(pool, size) for pool, size in pools])


def by_generator(ids: Sequence[str], pools: Pools, seed: int) -> Positions:
    """Release 1.0.0's way. NumPy does not promise this stream to other versions."""
    rng = np.random.default_rng(seed)
    return np.concatenate([rng.choice(pool, size, replace=False) for pool, size in pools])


SELECTORS = {"sha256": by_hash, "numpy": by_generator}
