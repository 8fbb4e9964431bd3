"""A registry's IDs, to draw a sample from."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from anchorcrc_core.notice import Notice
from anchorcrc_core.records.people import gather
from anchorcrc_core.records.roles import Part
from anchorcrc_core.records.values import ValueMap


@dataclass(frozen=True, eq=False)
class IdList:
    ids: list[str] = field(repr=False)
    signalled: list[bool] = field(repr=False)
    duplicate_rows: int
    warnings: list[Notice]


def read_id_list(part: Part, maps: Mapping[str, ValueMap]) -> IdList:
    """One entry per person, linked as the record import will link them later."""
    people = gather([part], maps)
    assert people.ids is not None
    repeats = np.flatnonzero(pd.Series(people.person).duplicated())
    warnings = list(people.notices)
    # Where spellings differ the first in sort order stands, so that row order cannot matter.
    ids = people.ids.groupby(people.person).min() if warnings else people.ids.drop(repeats.tolist())
    if len(repeats):
        message = (
            f"{len(repeats):,} rows repeat an earlier ID: {people.rows.describe(repeats)}. "
            "Each person enters the draw once; check that they really are the same people."
        )
        warnings.append(Notice("duplicate_ids", message))
    signalled = np.any([np.zeros(people.count, dtype=bool), *people.streams().values()], axis=0)
    return IdList(ids.tolist(), signalled.tolist(), len(repeats), warnings)
