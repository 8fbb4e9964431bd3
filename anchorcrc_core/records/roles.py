"""Which column of a sheet holds what: as the user names them, or as a guess for them to confirm."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from anchorcrc_core.checks import InputError, quoted
from anchorcrc_core.records.files.headers import ID_NAME
from anchorcrc_core.records.linking import id_keys
from anchorcrc_core.records.sheet import Sheet
from anchorcrc_core.records.values import normalised, text_column

_SAMPLED = re.compile(r"sampl|selected|drawn|échantillon|^(was.)?reviewed$")
_RESULT = re.compile(r"review|result|confirm|verif|recurred|gold|chart|outcome|true|status")
_SIGNAL = re.compile(r"signal|source|stream|flag|recurrencetype|hospital|patholog|claim|report")
_GROUP = re.compile(r"^(group|stratum|strata)$")
_NEARLY_ALL = 0.9


@dataclass(frozen=True)
class Roles:
    id: str | None = None
    signals: tuple[str, ...] = ()
    result: str | None = None
    sampled: str | None = None
    group: str | None = None
    all_signalled: bool = False  # The sheet is one stream's list: being on it is the signal.

    @property
    def coded(self) -> list[str]:
        """The yes-or-no columns."""
        return [*self.signals, *filter(None, (self.result, self.sampled))]

    @property
    def columns(self) -> list[str]:
        return [*self.coded, *filter(None, (self.id, self.group))]


Part = tuple[Sheet, Roles]


def likely_id(sheet: Sheet) -> str | None:
    return next((c for c in sheet.frame.columns if ID_NAME.search(normalised(c))), None)


def guess_roles(sheet: Sheet) -> Roles:
    columns = list(sheet.frame.columns)
    id_column = likely_id(sheet) or (columns[0] if len(columns) == 1 else None)
    free = [column for column in columns if column != id_column]

    def take(pattern: re.Pattern[str], most: int) -> list[str]:
        found = [column for column in free if pattern.search(normalised(column))][:most]
        free[:] = [column for column in free if column not in found]
        return found

    sampled, group = take(_SAMPLED, 1), take(_GROUP, 1)
    signals = take(re.compile("signal"), len(free))
    result = take(_RESULT, 1)
    signals += take(_SIGNAL, len(free))
    result_column, sampled_column, group_column = (
        next(iter(found), None) for found in (result, sampled, group)
    )
    return Roles(id_column, tuple(signals), result_column, sampled_column, group_column)


def guess_together(sheets: Sequence[Sheet]) -> list[Roles]:
    """A file of bare IDs is a stream's list, unless it holds the reviewed too, as a registry would."""
    guesses = list(map(guess_roles, sheets))
    if len(sheets) == 1:
        return guesses

    def ids(sheet: Sheet, roles: Roles) -> "pd.Series[str]":
        column = text_column(sheet.frame[roles.id]) if roles.id else pd.Series(dtype="str")
        return id_keys(column).str.lstrip("0")

    parts = list(zip(sheets, guesses, strict=True))
    reviewed = next((ids(*part) for part in parts if part[1].result), None)

    def is_list(sheet: Sheet, roles: Roles) -> bool:
        return reviewed is None or not reviewed.isin(ids(sheet, roles)).mean() > _NEARLY_ALL

    return [
        roles if roles.coded else replace(roles, all_signalled=is_list(sheet, roles))
        for sheet, roles in parts
    ]


def find_first(sheet: Sheet, names: Sequence[str | None]) -> str | None:
    return next((found for name in names if name and (found := sheet.find(name))), None)


def require_columns(sheets: Sequence[Sheet], names: Sequence[str | None]) -> None:
    for name in filter(None, names):
        if not any(sheet.find(name) for sheet in sheets):
            has = "; ".join(
                f"{quoted(sheet.name)} has {', '.join(map(quoted, sheet.frame.columns[:30]))}"
                for sheet in sheets
            )
            raise InputError(f"There is no column {quoted(name)}. {has}.")
