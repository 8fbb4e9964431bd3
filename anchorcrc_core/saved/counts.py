"""A study's counts as they stand in a saved analysis."""

from dataclasses import asdict, replace
from typing import Any

from anchorcrc_core.model.checks import InputError
from anchorcrc_core.model.counts import CELL_MEANINGS, CellCounts
from anchorcrc_core.model.draw_record import read_draw
from anchorcrc_core.model.strata import StudyCounts, Tier, TierTable
from anchorcrc_core.saved.plans import fields

# Spelled out, not taken from the class: a field added later must not invalidate saved files.
_TIER = "name cases non_cases not_sampled not_found signalled"
_KINDS = {"counts": "", "groups": "group", "periods": "period"}


def items(value: object, part: str) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"Its {part} should be a list.")
    return value


def _table_to_dict(table: TierTable) -> dict[str, Any]:
    if (cells := table.paper_cells) and table == TierTable.from_cells(cells):
        return cells.to_dict()
    return {"tiers": [asdict(tier) for tier in table.tiers]}


def _table(value: object, part: str) -> TierTable:
    if not (isinstance(value, dict) and "tiers" in value):
        return TierTable.from_cells(CellCounts(**fields(value, part, CELL_MEANINGS)))
    tiers = items(fields(value, part, ["tiers"])["tiers"], "tiers")
    return TierTable(tuple(Tier(**fields(tier, "tiers", _TIER.split())) for tier in tiers))


def counts_to_dict(data: StudyCounts) -> dict[str, Any]:
    tables = {label: _table_to_dict(table) for label, table in data.items()}
    held = tables if data.by else tables[""]
    kinds = {key: held if by == data.by else None for key, by in _KINDS.items()}
    return kinds | {
        "rounds": list(data.rounds),
        "draw": data.draw and data.draw.to_dict(),
        "no_overlap": data.no_overlap,
    }


def counts_from_dict(content: dict[str, Any]) -> StudyCounts:
    given = [key for key in _KINDS if content[key] is not None]
    if len(given) != 1 or not isinstance(held := content[given[0]], dict):
        raise InputError("It should hold either counts, or named groups, or named periods.")
    if by := _KINDS[given[0]]:
        data = StudyCounts.several({k: _table(v, given[0]) for k, v in held.items()}, by)
    else:
        data = StudyCounts.one(_table(held, "counts"))
    if not isinstance(content["draw"], dict | None):  # Text would be taken for a path.
        raise InputError("Its record of the draw should be a set of named values.")
    if not isinstance(content["no_overlap"], bool):
        raise InputError("Its no_overlap should be true or false.")
    draw = None if content["draw"] is None else read_draw(content["draw"])
    return replace(
        data,
        rounds=tuple(items(content["rounds"], "rounds")),
        draw=draw,
        no_overlap=content["no_overlap"],
    )
