"""A registry's IDs, to draw a sample from."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from anchorcrc_core.files.cells.values import ValueMap
from anchorcrc_core.files.records.divisions import Division, divide
from anchorcrc_core.files.records.people import People, gather
from anchorcrc_core.files.records.roles import Part
from anchorcrc_core.files.records.tiering import Tiering, Tiers, form_tiers
from anchorcrc_core.model.counts import NOT_SIGNALLED, SIGNALLED, BoolArray
from anchorcrc_core.model.notice import Notice


class Roster:
    """Everyone in a registry, to draw a further round from. Each list has an entry per person."""

    def __init__(
        self, people: People, division: Division, tiers: Tiers | None, drawn: BoolArray
    ) -> None:
        self._people, self._division, self._tiers, self._drawn = people, division, tiers, drawn

    @property
    def ids(self) -> list[str]:
        """As the longest file spells them, and there the first in sort order, whatever the rows' order."""
        people = self._people
        assert people.ids is not None
        if len(people.ids) == people.count:
            return people.ids.tolist()
        length = np.bincount(people.rows.sheet)[people.rows.sheet]
        rows = pd.DataFrame({"person": people.person, "short": -length, "id": people.ids})
        return rows.sort_values(list(rows.columns)).drop_duplicates("person")["id"].tolist()

    @property
    def signalled(self) -> list[bool]:
        return list(self._people.signalled.tolist())

    @property
    def drawn(self) -> list[bool]:
        return list(self._drawn.tolist())

    @property
    def tiers(self) -> list[str]:
        """Without declared tiers, these are the paper's two."""
        if self._tiers is None:
            return [SIGNALLED if flag else NOT_SIGNALLED for flag in self.signalled]
        return [self._tiers.names[i] for i in self._tiers.tier.tolist()]

    @property
    def groups(self) -> list[str]:
        return [self._division.labels[i] for i in self._division.table.tolist()]


@dataclass(frozen=True, eq=False)
class IdList:
    ids: list[str] = field(repr=False)
    signalled: list[bool] = field(repr=False)
    duplicate_rows: int
    warnings: list[Notice]
    tiers: list[str] | None = field(default=None, repr=False)  # Each ID's, if any were declared.
    tier_order: tuple[str, ...] = ()
    cuts: tuple[float, ...] = ()  # As given, or as proposed.


def read_id_list(
    part: Part, maps: Mapping[str, ValueMap], tiering: Tiering | None = None
) -> IdList:
    """One entry per person, linked and put into tiers as the record import will do it later."""
    people, division = divide(gather([part], maps))
    tiers = form_tiers(people, tiering or Tiering())
    roster = Roster(people, division, tiers, np.zeros(people.count, dtype=bool))
    repeats = np.flatnonzero(pd.Series(people.person).duplicated())
    warnings = list(people.notices)
    if len(repeats):
        message = (
            f"{len(repeats):,} rows repeat an earlier ID: {people.rows.describe(repeats)}. "
            "Each person enters the draw once; check that they really are the same people."
        )
        warnings.append(Notice("duplicate_ids", message))
    listed = roster.ids, roster.signalled, len(repeats), warnings
    if tiers is None:
        return IdList(*listed)
    return IdList(*listed, roster.tiers, tuple(tiers.names), tiers.tiering.cuts)
