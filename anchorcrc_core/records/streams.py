"""Several signal streams: pooled into one (the paper's Section 2.5), but kept countable apart."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from anchorcrc_core.counts import BoolArray, CellCounts
from anchorcrc_core.records.linking import Positions
from anchorcrc_core.strata import NOT_SIGNALLED, SIGNALLED, Tier, TierTable

CASE, NOT_A_CASE, NOT_REVIEWED, NOT_FOUND = range(4)

EVERY_STREAM = -1


@dataclass(frozen=True, eq=False)
class StreamTally:
    """How many people have each combination of group, review status and signalling streams."""

    names: Sequence[str]
    group: Positions
    status: Positions
    pattern: Positions  # Bit i is set if stream i signalled.
    people: Positions

    @classmethod
    def of(
        cls,
        streams: Mapping[str, BoolArray],
        group: Positions,
        status: Positions,
        unlisted: Sequence[int],
    ) -> "StreamTally":
        bits = len(streams)
        key = (4 * group + status) << bits
        for bit, signalled in enumerate(streams.values()):
            key |= signalled.astype(np.intp) << bit
        tally = pd.Series(key).value_counts()
        rest = (4 * np.arange(len(unlisted)) + NOT_REVIEWED) << bits
        key, people = np.concatenate([tally.index, rest]), np.concatenate([tally, unlisted])
        return cls(list(streams), *np.divmod(key >> bits, 4), key & ((1 << bits) - 1), people)

    def tier_tables(self, streams: int = EVERY_STREAM) -> list[TierTable]:
        """Each group's counts, where a signal from any of these streams (a bit mask) counts."""
        cells = np.zeros((self.group.max() + 1, 2, 4), dtype=np.intp)
        side = (self.pattern & streams == 0).astype(np.intp)
        np.add.at(cells, (self.group, side, self.status), self.people)
        return [
            TierTable((Tier(SIGNALLED, *yes, True), Tier(NOT_SIGNALLED, *no, False)))
            for yes, no in cells.tolist()
        ]

    def tables(self, streams: int = EVERY_STREAM) -> list[CellCounts]:
        return [cells for table in self.tier_tables(streams) if (cells := table.cells)]
