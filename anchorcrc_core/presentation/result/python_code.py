"""The Python that repeats an analysis."""

from dataclasses import asdict

from anchorcrc_core.analysis.result import Result
from anchorcrc_core.analysis.settings import DEFINITIONS
from anchorcrc_core.model.overlap import first_overlap
from anchorcrc_core.model.strata import StudyCounts, TierTable


def _table(table: TierTable, indent: str) -> str:
    if (cells := table.paper_cells) and not (table.not_found or table.pending):
        return f"CellCounts{cells.as_tuple()}"
    return "[\n" + "".join(f"{indent}    {tier!r},\n" for tier in table.tiers) + f"{indent}]"


def _tables(data: StudyCounts, indent: str) -> str:
    inner = indent + "    "
    written = (
        _tables(each, inner) if each.by else _table(each.tables[0], inner)
        for each in data.apart().values()
    )
    entries = (
        f"{inner}{label!r}: {text},\n"
        for label, text in zip(data.part_labels, written, strict=True)
    )
    return "{\n" + "".join(entries) + indent + "}"


def reproducing_code(result: Result) -> str:
    data = result.data.without_pending if result.data.stopped else result.data
    function, counts = "analyze", _table(data.tables[0], "")
    if result.table_results:
        function, counts = f"analyze_{result.table_name}s", _tables(data, "")
    options = "".join(
        f"    {'rng' if name == 'seed' else name}={value!r},\n"
        for name, value in asdict(result.settings).items()
        if value is not None or DEFINITIONS[name].since == 1
        if not (data.subgroups and name in ("standard", "reference_levels"))
    )
    rest = "# For the subgroups, open the saved study with open_study.\n" if data.subgroups else ""
    if data.no_overlap and first_overlap(data):
        rest += "# Ignore the warning rows_overlap: no person is in two of these rows.\n"
    return (
        f"from anchorcrc_core import CellCounts, Tier, {function}\n\ncounts = {counts}\n"
        f"result = {function}(\n    counts,\n{options})\nprint(result)\n{rest}"
    )
