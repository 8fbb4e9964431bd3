"""Which column of a sheet holds what: as the user names them, or as a guess for them to confirm."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from anchorcrc_core.checks import InputError, quoted
from anchorcrc_core.records.sheet import ID_NAME, Sheet
from anchorcrc_core.records.values import normalised

_SAMPLED = re.compile(r"sampl|selected|drawn|échantillon|^(was.)?reviewed$")
_RESULT = re.compile(r"review|result|confirm|verif|recurred|gold|chart|outcome|true|status")
_SIGNAL = re.compile(r"signal|source|stream|flag|recurrencetype|hospital|patholog|claim|report")
_GROUP = re.compile(r"^(group|stratum|strata)$")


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


def guess_roles(sheet: Sheet, *, one_of_several: bool = False) -> Roles:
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
    is_list = one_of_several and not (signals or result or sampled)
    result_column, sampled_column, group_column = (
        next(iter(found), None) for found in (result, sampled, group)
    )
    return Roles(id_column, tuple(signals), result_column, sampled_column, group_column, is_list)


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
