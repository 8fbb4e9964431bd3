"""The public entry to record files."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from anchorcrc_core.checks import InputError, quoted
from anchorcrc_core.notice import Notice
from anchorcrc_core.records.counts_files import refuse_counts_file
from anchorcrc_core.records.files import Source, open_source
from anchorcrc_core.records.roles import Roles, find_first, require_columns
from anchorcrc_core.records.sheet import Sheet
from anchorcrc_core.records.tabulate import Population, Records, tabulate
from anchorcrc_core.records.values import ValueMap


def _names(names: str | Sequence[str] | None) -> list[str]:
    if names is None:
        return []
    several = isinstance(names, Iterable) and not isinstance(names, str)
    return list(map(str, names)) if several else [str(names)]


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
    signals, ids, maps = _names(signal), _names(id), _checked_maps(values or {})
    result = str(result)
    sampled, group = (None if name is None else str(name) for name in (sampled, group))
    expected = [*signals, *ids, *filter(None, (result, sampled, group))]
    sources = source if isinstance(source, list | tuple) else [source]
    tables = [open_source(each, expected, sheet, encoding) for each in sources]  # type: ignore[arg-type]
    lists = _open_lists(signal_lists, expected, sheet, encoding)
    for table in tables:
        refuse_counts_file(table)
    _require_sheet([*tables, *lists], sheet)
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
        is_longest = len(table.frame) == max(len(each.frame) for each in [*tables, *lists])
        has_everyone = population is None or population == len(table.frame)
        could_be_registry = roles.id and is_longest and has_everyone and len(tables) > 1
        if not (roles.coded or roles.group or could_be_registry):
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
            f"{', '.join(map(quoted, table.alike))} may hold records too. Name the sheet you mean.",
        )
        for table in [*tables, *lists]
        if table.alike and table.tabs[0] != sheet
    ]
    return replace(records, warnings=(*unread, *records.warnings))


def _checked_maps(maps: Mapping[str, ValueMap]) -> dict[str, ValueMap]:
    if not isinstance(maps, Mapping) or not all(isinstance(m, Mapping) for m in maps.values()):
        raise InputError('values must look like {"column": {"2": True, "1": False}}.')
    return {str(column): mapping for column, mapping in maps.items()}


def _require_sheet(tables: Sequence[Sheet], sheet: str | None) -> None:
    tabs = [tab for table in tables for tab in table.tabs]
    if sheet is not None and sheet not in tabs:
        found = (
            f"The sheets are {', '.join(map(quoted, tabs))}" if tabs else "No file is a workbook"
        )
        raise InputError(f"There is no sheet {quoted(sheet)} with anything in it. {found}.")


def _open_lists(
    lists: Sequence[Source] | Mapping[str, Source],
    expected: Sequence[str],
    sheet: str | None,
    encoding: str | None,
) -> list[Sheet]:
    if isinstance(lists, Mapping):
        return [
            replace(open_source(source, expected, sheet, encoding), name=str(name))
            for name, source in lists.items()
        ]
    several = lists if isinstance(lists, list | tuple) else [lists]
    return [open_source(each, expected, sheet, encoding) for each in several]  # type: ignore[arg-type]
