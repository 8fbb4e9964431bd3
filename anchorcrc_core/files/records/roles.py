"""Which column of a sheet holds what: as the user names them, or as a guess for them to confirm."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from anchorcrc_core.files.records.registry import registry_files
from anchorcrc_core.files.sheets.ids import ID_NAME, PERSON_NAME
from anchorcrc_core.files.sheets.limits import MAX_STREAMS
from anchorcrc_core.files.sheets.linking import id_keys
from anchorcrc_core.files.sheets.sheet import Sheet
from anchorcrc_core.files.sheets.values import (
    MEANINGS,
    OF_A_RESULT,
    Distinct,
    normalised,
    text_column,
)
from anchorcrc_core.model.checks import InputError, quoted
from anchorcrc_core.model.draw_record import Draw
from anchorcrc_core.model.imports import Columns

SAMPLED_NAME = re.compile(r"sampl|selected|drawn|échantillon|^(was.)?reviewed$")
NOTES_NAME = re.compile(r"note|comment|remark")
_RESULT = re.compile(
    r"review|result|confirm|verif|recurred|gold|chart|outcome|true|status|(^|[^a-z])case($|[^a-z])"
)
# REDCap adds columns of its own, and a form's status is coded much as an answer is.
_NEVER_A_RESULT = re.compile(
    rf"_complete$|^complete\?|^redcap_|^order$|^reviewer(\W?(name|id|initials))?$"
    rf"|^(?!.*result).*({NOTES_NAME.pattern})"
)
# Not "vital status", nor "chart reviewed".
_SURELY_A_RESULT = re.compile(
    r"result|review(?!e[dr])|confirm|verif|recurr|gold|outcome|verdict|answer|(^|[^a-z])case($|[^a-z])"
    r"|^(chart|status)$"
)
_MOST_ANSWERS = 6  # A column with more values is no rival to one of yes and no.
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
    period: str | None = None
    tier: str | None = None  # It may be a signal or the group as well.
    second_result: str | None = None  # A second reviewer's, beside the first's in ``result``.
    # The sheet holds charts that were handed out, so its people are known.
    is_returned: bool = False
    known: str | None = None  # A status that was established before the draw.
    is_refreshed: bool = False  # The sheet is a later version of the list.

    @property
    def coded(self) -> list[str]:
        """The yes-or-no columns."""
        return [
            *self.signals,
            *filter(None, (self.result, self.second_result, self.sampled, self.known)),
        ]

    @property
    def columns(self) -> list[str]:
        """Those that can play no other part."""
        return [*self.coded, *filter(None, (self.id, self.group, self.period))]

    @property
    def divisions(self) -> list[str]:
        return list(filter(None, (self.group, self.period, self.tier)))


Part = tuple[Sheet, Roles]


def _likely_id(sheet: Sheet) -> str | None:
    for pattern in (PERSON_NAME, ID_NAME):
        for column in sheet.columns:
            if pattern.search(normalised(column)) and not _is_yes_or_no(sheet.head[column]):
                return column
    return sheet.columns[0] if len(sheet.columns) == 1 else None


def _is_yes_or_no(cells: Sequence[str]) -> bool:
    return len(cells) > 2 and set(map(normalised, cells)) <= MEANINGS.keys()


def possible_results(sheet: Sheet, taken: Collection[str | None]) -> list[str]:
    others = {normalised(column) for column in taken if column}
    names = {column: normalised(column) for column in sheet.columns}
    return [
        c for c, name in names.items() if name not in others and not _NEVER_A_RESULT.search(name)
    ]


def _values(sheet: Sheet, column: str) -> list[str]:
    return [
        value for value in map(normalised, sheet.head[column]) if MEANINGS.get(value, 0) is not None
    ]


def _holds_answers(sheet: Sheet, column: str) -> bool:
    values = _values(sheet, column)
    return 2 * sum(value in MEANINGS or value in OF_A_RESULT for value in values) > len(values)


def returned_results(sheet: Sheet, taken: Collection[str | None]) -> list[str]:
    """The columns that could be the result in a reviewer's file, by their values or their name."""
    return [
        column
        for column in possible_results(sheet, taken)
        if not SAMPLED_NAME.match(normalised(column))
        and (
            _holds_answers(sheet, column)
            or (
                _RESULT.search(normalised(column))
                and len(set(_values(sheet, column))) <= _MOST_ANSWERS
            )
        )
    ]


def is_clearly_a_result(sheet: Sheet, column: str) -> bool:
    """By its name. A worksheet's may have any heading, as long as no column was added beside it."""
    is_the_only = sheet.stamp and possible_results(sheet, ["id"]) == [column]
    return bool(is_the_only or _SURELY_A_RESULT.search(normalised(column)))


def named_results(sheet: Sheet, taken: Collection[str | None]) -> list[str]:
    """In a table of people other columns hold yes and no too, so only a name can suggest it."""
    named = [c for c in possible_results(sheet, taken) if _RESULT.search(normalised(c))]
    plain = [column for column in named if normalised(column) == "result"]
    return plain or [c for c in named if _holds_answers(sheet, c) or not _values(sheet, c)] or named


def partly_answered(sheet: Sheet) -> list[str]:
    """The columns in which some people have a yes or a no, and the others nothing."""
    columns = [
        column
        for column in possible_results(sheet, ())
        if len(values := _values(sheet, column)) < len(sheet.head[column])
        and (_holds_answers(sheet, column) if values else _RESULT.search(normalised(column)))
    ][:MAX_STREAMS]
    sheet.load(columns)
    return [
        c
        for c in columns
        if any(isinstance(MEANINGS.get(k), bool) for k in Distinct.of(sheet[c]).keys)
    ]


def guess_roles(sheet: Sheet) -> Roles:
    id_column = _likely_id(sheet)
    free = {column: normalised(column) for column in sheet.columns if column != id_column}

    def take(pattern: re.Pattern[str], most: int) -> list[str]:
        found = [column for column, name in free.items() if pattern.search(name)][:most]
        for column in found:
            del free[column]
        return found

    def if_filled(found: list[str]) -> str | None:
        """The template's optional columns are often left blank."""
        return next((column for column in found if (text_column(sheet[column]) != "").any()), None)

    sampled, group = take(SAMPLED_NAME, 1), take(_GROUP, 1)
    signals = take(re.compile("signal"), MAX_STREAMS)
    results = named_results(sheet, [id_column, *sampled, *group, *signals])
    result = results[0] if len(results) == 1 else None  # Of several, the user must choose.
    for column in results:
        del free[column]
    signals += take(_SIGNAL, MAX_STREAMS - len(signals))
    return Roles(id_column, tuple(signals), result, if_filled(sampled), if_filled(group))


def _as_in_draw(sheet: Sheet, guess: Roles, columns: Columns, *, is_alone: bool) -> Roles:
    """In the list that a sample was drawn from, the draw's columns are no guess."""
    named = [columns.id, *columns.signals, *filter(None, [columns.tier])]
    if len(named) == 1 or not all(name and sheet.find(name) for name in named):
        return guess
    signals = tuple(filter(None, map(sheet.find, columns.signals)))
    signals = signals or tuple(c for c in guess.signals if c != find_first(sheet, [columns.tier]))
    kept = guess if is_alone and guess.result not in signals else Roles(group=guess.group)
    return replace(
        kept,
        id=find_first(sheet, [columns.id]),
        signals=signals,
        known=find_first(sheet, [columns.known]),
    )


def guess_together(sheets: Sequence[Sheet], draw: Draw | None = None) -> list[Roles]:
    """A file of bare IDs is a stream's list, unless it lists the registry."""
    guesses = list(map(guess_roles, sheets))
    if draw and draw.columns:
        guesses = [
            _as_in_draw(sheet, guess, draw.columns, is_alone=len(sheets) == 1)
            for sheet, guess in zip(sheets, guesses, strict=True)
        ]
    if len(sheets) == 1:
        return guesses

    def cells(sheet: Sheet, column: str | None) -> "pd.Series[str]":
        return text_column(sheet[column]) if column else pd.Series([""] * len(sheet), dtype="str")

    parts = list(zip(sheets, guesses, strict=True))
    ids = pd.concat([id_keys(cells(sheet, roles.id)).str.lstrip("0") for sheet, roles in parts])
    person, distinct = pd.factorize(ids)
    file = np.repeat(np.arange(len(sheets)), list(map(len, sheets)))
    has_result = pd.concat([cells(sheet, roles.result) != "" for sheet, roles in parts]).to_numpy()
    sampled, *members = (
        np.bincount(person[rows], minlength=len(distinct)) > 0
        for rows in (has_result, *(file == i for i in range(len(sheets))))
    )
    whole = registry_files(members, np.zeros_like(sampled), sampled, len(distinct))
    return [
        roles if roles.coded else replace(roles, all_signalled=not (is_whole and sampled.any()))
        for roles, is_whole in zip(guesses, whole, strict=True)
    ]


def find_first(sheet: Sheet, names: Sequence[str | None]) -> str | None:
    return next((found for name in names if name and (found := sheet.find(name))), None)


def _what_it_has(sheet: Sheet) -> str:
    if not sheet.has_header:
        return f"{quoted(sheet.name)} has no header row, so add one that names its columns"
    tabs = ", ".join(map(quoted, sheet.tabs[1:]))
    others = f" (on sheet {quoted(sheet.tabs[0])}; to link {tabs} too, name each)" if tabs else ""
    return f"{quoted(sheet.name)} has {', '.join(map(quoted, sheet.columns[:30]))}{others}"


def require_columns(sheets: Sequence[Sheet], names: Sequence[str]) -> None:
    for name in names:
        if not any(sheet.find(name) for sheet in sheets):
            has = "; ".join(map(_what_it_has, sheets))
            raise InputError(f"There is no column {quoted(name)}. {has}.")
