"""Merge the rows of one or more sheets into one entry per person."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import PurePath

import numpy as np
import pandas as pd

from anchorcrc_core.checks import InputError, quoted, whole_number
from anchorcrc_core.counts import MAX_GROUPS, BoolArray
from anchorcrc_core.labels import plain_text
from anchorcrc_core.notice import Notice
from anchorcrc_core.records import values
from anchorcrc_core.records.limits import MAX_STREAMS, check_rows
from anchorcrc_core.records.linking import Positions, RowIndex, link
from anchorcrc_core.records.roles import Part
from anchorcrc_core.records.rows import rows_of_people
from anchorcrc_core.records.values import MISSING, YES, Codes, Levels, UnknownValuesError, ValueMap


@dataclass(frozen=True, eq=False)
class People:
    """The rows that were kept, stacked, and the person that each belongs to."""

    parts: Sequence[Part]
    rows: RowIndex
    person: Positions
    ids: "pd.Series[str] | None" = field(repr=False)
    decoded: Sequence[Mapping[str, Codes]]  # Per sheet and coded column, for its kept rows.
    kept: Sequence[BoolArray]
    notices: list[Notice]

    @property
    def count(self) -> int:
        return int(self.person.max()) + 1

    def anyone(self, row_flags: BoolArray) -> BoolArray:
        """The people who have at least one flagged row."""
        flags = np.zeros(self.count, dtype=bool)
        flags[self.person[row_flags]] = True
        return flags

    def first_rows(self, people: BoolArray) -> Positions:
        return np.unique(self.person, return_index=True)[1][people]

    def codes(self, role: str) -> Codes:
        """Every row's code for "result" or "sampled"; MISSING in sheets without that column."""
        return np.concatenate(
            [
                decoded.get(getattr(roles, role), np.full(kept.sum(), MISSING, dtype=np.int8))
                for (_, roles), decoded, kept in zip(
                    self.parts, self.decoded, self.kept, strict=True
                )
            ]
        )

    def streams(self) -> dict[str, BoolArray]:
        """Who each stream signalled: anyone with a signal on any of their rows."""
        found: dict[str, BoolArray] = {}
        for i, ((sheet, roles), decoded) in enumerate(zip(self.parts, self.decoded, strict=True)):
            here, stem = self.rows.sheet == i, PurePath(sheet.name).stem
            signals = {column: decoded[column] == YES for column in roles.signals}
            if roles.all_signalled:
                signals[stem] = np.ones(here.sum(), dtype=bool)
            for name, signalled in signals.items():
                flags = here.copy()
                flags[here] = signalled
                label = f"{name} (file {i + 1})" if name in found else name
                found[plain_text(label)] = self.anyone(flags)
        whole_number(len(found), "The number of signal streams", 0, MAX_STREAMS)
        return found

    def groups(self) -> tuple[list[str], Positions]:
        """The labels, and each person's position among them; -1 for a person without one."""
        columns = [
            sheet.frame[roles.group][kept] if roles.group else pd.Series([""] * kept.sum())
            for (sheet, roles), kept in zip(self.parts, self.kept, strict=True)
        ]
        levels = Levels.of(pd.concat(columns, ignore_index=True))
        spellings: dict[str, str] = {}
        for text in sorted(map(plain_text, levels.texts[: 100 * MAX_GROUPS])):
            if text not in values.NO_GROUP_VALUE:
                spellings.setdefault(values.normalised(text), text)
        if len(spellings) > MAX_GROUPS or len(levels.texts) > 100 * MAX_GROUPS:
            raise InputError(
                f"The group column has {len(levels.texts):,} different values, and the limit is "
                f"{MAX_GROUPS} groups. Choose another column, or merge groups."
            )
        order = {key: i for i, key in enumerate(sorted(spellings, key=_natural))}
        of_level = [order.get(values.normalised(plain_text(text)), -1) for text in levels.texts]
        of_row = np.array(of_level, dtype=np.intp)[levels.positions]
        group, labelled = np.full(self.count, -1), of_row >= 0
        group[self.person[labelled]] = of_row[labelled]
        self.refuse_conflicts(
            self.anyone(labelled & (group[self.person] != of_row)), labelled, "groups"
        )
        return [spellings[key] for key in order], group

    def refuse_conflicts(self, people: BoolArray, filled: BoolArray, what: str) -> None:
        if people.any():
            rows = np.flatnonzero(people[self.person] & filled)
            rows = rows[np.argsort(self.person[rows], kind="stable")]
            raise InputError(
                f"{people.sum():,} ID{'s have' if people.sum() > 1 else ' has'} conflicting {what}: "
                f"see {self.rows.describe(rows)}. Correct them, and load the file again."
            )


def _natural(label: str) -> list[str]:
    """So that site 2 comes before site 10."""
    return [piece.zfill(20) if piece.isdigit() else piece for piece in re.split(r"(\d+)", label)]


def _decode_all(parts: Sequence[Part], maps: Mapping[str, ValueMap]) -> list[dict[str, Codes]]:
    by_name = {values.normalised(column): mapping for column, mapping in maps.items()}
    decoded: list[dict[str, Codes]] = [{} for _ in parts]
    unknown: dict[str, dict[str, int]] = {}
    for (sheet, roles), codes in zip(parts, decoded, strict=True):
        if len(set(roles.columns)) < len(roles.columns):
            twice = max(roles.columns, key=roles.columns.count)
            raise InputError(f"Column {quoted(twice)} is chosen twice; it can play one part only.")
        for column in roles.coded:
            try:
                mapping = by_name.get(values.normalised(column), {})
                codes[column] = values.decode(Levels.of(sheet.frame[column]), column, mapping)
            except UnknownValuesError as error:
                unknown[column] = unknown.get(column, {}) | error.values[column]
    if unknown:
        raise UnknownValuesError(unknown)
    return decoded


def columns_to_map(parts: Sequence[Part]) -> list[str]:
    """The columns that hold a value of unknown meaning."""
    try:
        _decode_all(parts, {})
    except UnknownValuesError as error:
        return list(error.values)
    return []


def gather(parts: Sequence[Part], maps: Mapping[str, ValueMap]) -> People:
    for sheet, roles in parts:
        if len(parts) > 1 and roles.id is None:
            raise InputError(f"Files are linked by ID, so {quoted(sheet.name)} needs an ID column.")
    check_rows(sum(len(sheet.frame) for sheet, _ in parts), " + ".join(s.name for s, _ in parts))
    decoded = _decode_all(parts, maps)
    ids = [values.text_column(s.frame[roles.id]) if roles.id else None for s, roles in parts]
    kept, about_rows = zip(*map(rows_of_people, parts, ids, decoded), strict=True)
    notices = [notice for sheet, _ in parts for notice in sheet.notices]
    notices += [notice for each in about_rows for notice in each]
    for (sheet, _), keep in zip(parts, kept, strict=True):
        if not keep.any():
            raise InputError(f"{quoted(sheet.name)} has no records below its header.")
    rows = RowIndex(
        [sheet.name for sheet, _ in parts],
        np.repeat(np.arange(len(parts)), [keep.sum() for keep in kept]),
        np.concatenate([s.frame.index[keep] for (s, _), keep in zip(parts, kept, strict=True)]),
    )
    decoded = [
        {column: codes[keep] for column, codes in each.items()}
        for each, keep in zip(decoded, kept, strict=True)
    ]
    listed = [each[keep] for each, keep in zip(ids, kept, strict=True) if each is not None]
    if not listed:
        return People(parts, rows, np.arange(len(rows.sheet)), None, decoded, kept, notices)
    stacked = pd.concat(listed, ignore_index=True)
    person, about_ids = link(stacked, rows)
    return People(parts, rows, person, stacked, decoded, kept, notices + about_ids)
