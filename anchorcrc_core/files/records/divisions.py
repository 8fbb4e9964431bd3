"""Divide people into the study's tables: groups, which add up, periods, which do not, or both."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import starmap

import numpy as np
import pandas as pd

from anchorcrc_core.files.records.linked_rows import LinkedRows
from anchorcrc_core.files.sheets.linking import Positions
from anchorcrc_core.files.sheets.values import Distinct, normalised
from anchorcrc_core.model.checks import InputError, plural, quoted, whole_number
from anchorcrc_core.model.counts import MAX_GROUPS
from anchorcrc_core.model.draw_record import stratum_name
from anchorcrc_core.model.labels import plain_text
from anchorcrc_core.model.notice import Notice
from anchorcrc_core.model.periods import listing_order

Population = int | Mapping[str, int] | None

NO_GROUP = "(no group)"


class GroupSizesNeededError(InputError):
    """Some of the registry is not listed, so each group's or period's size must be given."""

    def __init__(self, listed: dict[str, int], by: str) -> None:
        self.listed, self.by = listed, by
        super().__init__(
            f"The files list only {sum(listed.values()):,} people, and the {by}s of the rest are "
            f"unknown. Give each {by}'s size, or list everyone."
        )


@dataclass(frozen=True, eq=False)
class Division:
    by: str
    labels: list[str]
    table: Positions  # Each person's position among the labels.
    identity: Positions | None = None  # With periods, the same for one person in each of them.
    within: tuple[tuple[str, str], ...] = ()  # With groups too, each table's period and group.

    @property
    def is_series(self) -> bool:
        return self.identity is not None


def _natural(label: str) -> list[str]:
    """So that site 2 comes before site 10."""
    return [piece.zfill(20) if piece.isdigit() else piece for piece in re.split(r"(\d+)", label)]


def categories(levels: Distinct, column: str, kind: str, most: int) -> tuple[list[str], Positions]:
    """A column's labels in their natural order, and each row's position among them, or -1."""
    spellings: dict[str, str] = {}
    texts = list(map(plain_text, levels.texts[: 100 * most]))
    for text in sorted(texts):
        if text:
            spellings.setdefault(normalised(text), text)
    if len(spellings) > most or len(texts) < len(levels.texts):
        raise InputError(
            f"Column {quoted(column)} has {len(set(levels.texts) - {''}):,} different values, and "
            f"the limit is {most} {kind}s. Choose another column, or merge {kind}s."
        )
    order = {key: i for i, key in enumerate(sorted(spellings, key=_natural))}
    of_level = np.array([order.get(normalised(text), -1) for text in texts], dtype=np.intp)
    return [spellings[key] for key in order], of_level[levels.positions]


def _by_group(people: LinkedRows, column: str) -> tuple[LinkedRows, Division]:
    labels, of_row = categories(people.levels_of("group"), column, "group", MAX_GROUPS)
    group = people.agreed(of_row, f"groups in {quoted(column)}")
    if not labels:  # As in the template, whose group column may be left blank.
        return people, Division("", [""], group + 1)
    if (ungrouped := group < 0).any():
        notice = Notice(
            "missing_group",
            f"{plural(ungrouped.sum(), 'person has', 'people have')} no group in {quoted(column)} "
            f"({people.where(ungrouped)}). They form a group of their own. The total holds only if "
            "they were sampled alike;",
            "fill in their groups if you can.",
        )
        people = replace(people, notices=[*people.notices, notice])
        labels, group = [*labels, NO_GROUP], np.where(ungrouped, len(labels), group)
    return people, Division("group", labels, group)


def _by_period(people: LinkedRows, column: str) -> tuple[LinkedRows, Division]:
    for sheet, roles in people.parts:
        if not roles.period:
            raise InputError(
                f"{quoted(sheet.name)} has no column {quoted(column)}. A person may appear in "
                "several periods, so every file must say which period each row belongs to."
            )
    labels, of_row = categories(people.levels_of("period"), column, "period", MAX_GROUPS)
    if (of_row < 0).any():
        raise InputError(
            f"Column {quoted(column)} gives no period in "
            f"{people.rows.describe(np.flatnonzero(of_row < 0))}. Fill it in, or delete the row."
        )
    in_file = pd.unique(of_row)
    order = in_file[listing_order([labels[i] for i in in_file], column)]
    entry, keys = pd.factorize(people.person * len(labels) + np.argsort(order)[of_row])
    identity, period = np.divmod(keys, len(labels))
    division = Division("period", [labels[i] for i in order], period, identity)
    return replace(people, person=entry), division


def _nested(periods: Division, groups: Division) -> Division:
    """Someone who moves is in another group in the next period."""
    used, table = np.unique(periods.table * len(groups.labels) + groups.table, return_inverse=True)
    places = (divmod(key, len(groups.labels)) for key in used.tolist())
    within = tuple((periods.labels[i], groups.labels[j]) for i, j in places)
    return replace(periods, labels=list(starmap(stratum_name, within)), table=table, within=within)


def divide(people: LinkedRows) -> tuple[LinkedRows, Division]:
    """With periods, each person counts once in each period in which they appear."""
    group, period = people.column("group"), people.column("period")
    if group and period:
        people, periods = _by_period(people, period)
        people, groups = _by_group(people, group)
        return people, _nested(periods, groups) if groups.by else periods
    if group:
        return _by_group(people, group)
    if period:
        return _by_period(people, period)
    return people, Division("", [""], np.zeros(people.count, dtype=np.intp))


def unlisted(people: LinkedRows, division: Division, population: Population) -> list[int]:
    """How many of each table's people the files leave out."""
    labels, kind = division.labels, division.by or "group"
    listed = np.bincount(division.table, minlength=len(labels)).tolist()

    def left_out(size: object, table: int | None, name: str) -> int:
        members = division.table >= 0 if table is None else division.table == table
        stated = whole_number(size, name[0].upper() + name[1:])
        if stated < (held := int(members.sum())):
            surplus = people.rows.describe(people.first_rows(members)[stated:])
            raise InputError(
                f"The records hold {held:,} people, but {name} is {stated:,}. The surplus begins "
                f"with {surplus}. Check the size, and that repeated rows share one ID."
            )
        return stated - held

    if isinstance(population, Mapping):
        sizes = {normalised(str(label)): size for label, size in population.items()}
        if odd := sizes.keys() ^ set(map(normalised, labels)):
            raise InputError(
                f"Sizes must be given for exactly the {kind}s in the records; "
                f"they differ in {', '.join(map(quoted, sorted(odd)))}."
            )
        return [
            left_out(sizes[normalised(label)], i, f"the size of {kind} {quoted(label)}")
            for i, label in enumerate(labels)
        ]
    if population is not None and division.is_series and population != people.count:
        raise GroupSizesNeededError(dict(zip(labels, listed, strict=True)), kind)
    rest = 0 if population is None else left_out(population, None, "the registry size")
    if rest and division.by:
        raise GroupSizesNeededError(dict(zip(labels, listed, strict=True)), kind)
    return [rest] * len(labels)
