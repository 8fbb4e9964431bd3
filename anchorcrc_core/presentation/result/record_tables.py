"""The tables about loaded records."""

from anchorcrc_core.files.records.roles import NOTES_NAME, Part
from anchorcrc_core.files.records.tabulate import Records
from anchorcrc_core.files.sheets.values import is_free_text, normalised
from anchorcrc_core.model.checks import plural, quoted
from anchorcrc_core.model.strata import Tier, merged
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.presentation.elements.tables import Table

_SHOWN_ROWS, _SHOWN_COLUMNS = 4, 6


def account_table(records: Records) -> Table:
    rows = [[what, f"{count:,}"] for what, count in records.account]
    return Table(["Account of the rows", "Number"], rows, numeric=(1,))


def overlap_table(records: Records) -> Table | None:
    """None with one stream."""
    if len(names := records._tally.names) < 2:
        return None
    rows = [[name, *(f"{n:,}" for n in records._tally.shared(name).values())] for name in names]
    note = "A stream's own column has all of its signals. A signal from any stream counts once."
    return Table(["Signals in both streams", *names], rows, range(1, len(names) + 1), note=note)


def first_rows_table(part: Part) -> Table:
    """A sheet's first rows as they were read, with the columns in use first."""
    sheet, roles = part
    used = dict.fromkeys([*filter(None, [roles.id]), *roles.columns, *roles.divisions])
    columns = list(used | dict.fromkeys(sheet.columns[:_SHOWN_COLUMNS]))
    columns = columns[: max(_SHOWN_COLUMNS, len(used))]

    def shown(column: str, cell: str) -> str:
        is_a_remark = NOTES_NAME.search(normalised(column)) or is_free_text(cell)
        return "(text)" if cell and is_a_remark else quoted(cell, 24)[1:-1]

    rows = [
        [str(number), *(shown(column, sheet.head[column][i]) for column in columns)]
        for i, number in enumerate(sheet.body.numbers[:_SHOWN_ROWS])
    ]
    held = plural(len(sheet), "row")
    note = f"The first {len(rows)} of {held} of {quoted(sheet.name)}, as they were read."
    return Table(["Row", *columns], rows, note=note)


def sizes_table(data: StudyCounts) -> Table:
    """The people and reviews of each tier, or else of each table. No result is shown."""
    strata: dict[str, list[Tier]] = {}
    for label, table in data.items():
        for tier in table.tiers:
            strata.setdefault(tier.name if data.has_tiers else label, []).append(tier)
    totals = [merged(tiers, "all") for tiers in strata.values()]
    rows = [
        [name, f"{t.size:,}", f"{t.reviewed:,}"] for name, t in zip(strata, totals, strict=True)
    ]
    kind = data.by
    note = f"Summed over {len(data.part_labels)} {kind}s." if data.has_tiers and kind else ""
    heading = "Tier" if data.has_tiers else kind.capitalize()
    return Table([heading, "People", "Reviews"], rows, numeric=(1, 2), note=note)
