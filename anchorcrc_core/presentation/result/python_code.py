"""The Python that repeats an analysis."""

from collections.abc import Callable
from dataclasses import asdict
from functools import partial

from anchorcrc_core.analysis.result import Result
from anchorcrc_core.analysis.settings import DEFINITIONS
from anchorcrc_core.model.overlap import first_overlap
from anchorcrc_core.model.strata import TierTable
from anchorcrc_core.model.study_counts import StudyCounts


def _table(table: TierTable, indent: str) -> str:
    if table.is_six_counts and (cells := table.cells):
        return f"CellCounts{cells.as_tuple()}"
    return "[\n" + "".join(f"{indent}    {tier!r},\n" for tier in table.tiers) + f"{indent}]"


def _tables(data: StudyCounts, indent: str) -> str:
    data = data.without_pending if data.has_ended else data
    return _each(data, _tables, indent) if data.by else _table(data.tables[0], indent)


def _each(data: StudyCounts, write: Callable[[StudyCounts, str], str], indent: str) -> str:
    inner = indent + "    "
    entries = (f"{inner}{k!r}: {write(each, inner)},\n" for k, each in data.apart().items())
    return "{\n" + "".join(entries) + indent + "}"


def _has_several_designs(data: StudyCounts) -> bool:
    return any(part.sampling or _has_several_designs(part) for part in data.parts)


def _study(data: StudyCounts, indent: str, sampling: str) -> str:
    """One of the studies that were joined."""
    sampling = data.sampling or sampling
    if _has_several_designs(data):
        studies = _each(data, partial(_study, sampling=sampling), indent)
        return f"join_studies({studies}, by={data.by!r})"
    function = "analyze_groups" if data.by else "analyze"
    return f"{function}({_tables(data, indent)}, sampling={sampling!r})"


def reproducing_code(result: Result) -> str:
    data, settings = result.data, asdict(result.settings)
    function = f"analyze_{data.by}s" if data.by else "analyze"
    names, counts, ending = function, _tables(data, ""), ""
    if _has_several_designs(data):  # Only a joined study can have them.
        function, ending = "join_studies", ".result"
        names = "analyze, analyze_groups, join_studies"
        counts = _each(data, partial(_study, sampling=settings.pop("sampling")), "")
        settings = {"by": data.by} | settings
    if data.corrections.period_order or data.corrections.period_unit:
        settings |= {
            "period_order": data.ordered_labels,
            "period_unit": data.corrections.period_unit,
        }
    options = "".join(
        f"    {'rng' if name == 'seed' else name}={value!r},\n"
        for name, value in settings.items()
        if value is not None or (name in DEFINITIONS and DEFINITIONS[name].since == 1)
        if not (data.subgroups and name in ("standard", "reference_levels"))
    )
    rest = "# For the subgroups, open the saved study with open_study.\n" if data.subgroups else ""
    if data.no_overlap and first_overlap(data):
        rest += "# Ignore the warning rows_overlap: no person is in two of these rows.\n"
    return (
        f"from anchorcrc_core import CellCounts, Tier, {names}\n\ncounts = {counts}\n"
        f"result = {function}(\n    counts,\n{options}){ending}\nprint(result)\n{rest}"
    )
