"""The public entry to record files."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from anchorcrc_core.checks import InputError, quoted
from anchorcrc_core.notice import Notice
from anchorcrc_core.records.files import Source, open_source
from anchorcrc_core.records.roles import Roles, find_first, require_columns
from anchorcrc_core.records.sheet import Sheet
from anchorcrc_core.records.tabulate import Population, Records, tabulate
from anchorcrc_core.records.values import ValueMap


def _names(names: str | Sequence[str] | None) -> list[str]:
    return [names] if isinstance(names, str) else list(map(str, names or ()))


def read_records(
    source: Source | Sequence[Source],
    *,
    result: str,
    signal: str | Sequence[str] = (),
    signal_lists: Sequence[Source] | Mapping[str, Source] = (),
    id: str | Sequence[str] | None = None,
    sampled: str | None = None,
    group: str | None = None,
    population: Population = None,
    values: Mapping[str, ValueMap] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Records:
    """Count record-level data into the six cells.

    Parameters
    ----------
    source
        A DataFrame or the path of a CSV, TSV, Excel, Stata or SAS file; or several, linked by ID.
    result
        The column with the review result. Blank means not reviewed.
    signal
        The signal column, or several. A signal in any of them counts.
    signal_lists
        Lists on which being listed is the signal, one per stream. A mapping names the streams.
    id
        The ID column, or its several names if the files differ. Rows with one ID are one person.
    sampled
        The column that marks the random sample, if people outside it can have a result.
    group
        The column of sites, age bands or sampling strata.
    population
        The registry size, if not everyone is listed. With groups, a mapping of each group's size.
    values
        What other codes mean, by column: ``{"status": {"2": True, "1": False, "9": None}}``.
    sheet, encoding
        The workbook sheet and the text encoding, if they are not found correctly.
    """
    signals, ids, maps = _names(signal), _names(id), values or {}
    expected = [*signals, *ids, *filter(None, (result, sampled, group))]
    sources = source if isinstance(source, list | tuple) else [source]
    tables = [open_source(each, expected, sheet, encoding) for each in sources]  # type: ignore[arg-type]
    lists = _open_lists(signal_lists, expected, encoding)
    require_columns(tables, [*signals, result, sampled, *maps])
    require_columns([*tables, *lists], [*ids, group])

    def roles_of(table: Sheet, is_list: bool) -> Roles:
        id_column, group_column = find_first(table, ids), find_first(table, [group])
        if is_list:
            only = table.frame.columns[0] if table.frame.shape[1] == 1 else None
            return Roles(id_column or only, group=group_column, all_signalled=True)
        roles = Roles(
            id_column,
            tuple(dict.fromkeys(filter(None, map(table.find, signals)))),
            find_first(table, [result]),
            find_first(table, [sampled]),
            group_column,
        )
        if not roles.coded and not roles.group:
            raise InputError(
                f"{quoted(table.name)} has none of the named columns. If everyone in it is "
                "signalled, give it as a signal list."
            )
        return roles

    parts = [(t, roles_of(t, False)) for t in tables] + [(t, roles_of(t, True)) for t in lists]
    records = tabulate(parts, population, maps)
    unread = [
        Notice(
            "other_sheets",
            f"Only sheet {quoted(table.tabs[0])} of {quoted(table.name)} was read, though "
            f"{', '.join(map(quoted, table.alike))} has the same columns. Name the sheet you mean.",
        )
        for table in tables
        if table.alike and sheet is None
    ]
    return replace(records, warnings=(*unread, *records.warnings))


def _open_lists(
    lists: Sequence[Source] | Mapping[str, Source], expected: Sequence[str], encoding: str | None
) -> list[Sheet]:
    if isinstance(lists, Mapping):
        return [replace(open_source(v, expected, None, encoding), name=k) for k, v in lists.items()]
    several = [lists] if isinstance(lists, str | pd.DataFrame) else lists
    return [open_source(each, expected, None, encoding) for each in several]
