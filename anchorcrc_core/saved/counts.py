"""A study's counts as they stand in a saved analysis."""

import re
from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

from anchorcrc_core.model.checks import InputError, typed
from anchorcrc_core.model.corrections import UNCORRECTED, Corrections
from anchorcrc_core.model.counts import CELL_MEANINGS, CellCounts
from anchorcrc_core.model.draw_record import Draw
from anchorcrc_core.model.imports import Columns, Import, Line, ListChanges
from anchorcrc_core.model.labels import plain_text
from anchorcrc_core.model.notice import Notice
from anchorcrc_core.model.review import Progress, Tally
from anchorcrc_core.model.strata import Tier, TierTable
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.model.subgroups import STREAM_LEVELS, Cell, Subgroup, Subgroups
from anchorcrc_core.saved.plans import fields

# Spelled out, not taken from the class: a field added later must not invalidate saved files.
_TIER = "name cases non_cases not_sampled not_found signalled"
# Left out when 0. A release that does not know one of them refuses the file.
_TIER_IF_ANY = ("pending", "ineligible")
_CORRECTIONS = "recodes age age_unit age_on period_order period_unit"
_KINDS = {"counts": "", "groups": "group", "periods": "period"}


def items(value: object, part: str) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"Its {part} should be a list.")
    return value


def _tier_to_dict(tier: Tier) -> dict[str, Any]:
    return {key: value for key, value in asdict(tier).items() if value or key not in _TIER_IF_ANY}


def _table_to_dict(table: TierTable) -> dict[str, Any]:
    if (cells := table.paper_cells) and table == TierTable.from_cells(cells):
        return cells.to_dict()
    return {"tiers": [_tier_to_dict(tier) for tier in table.tiers]}


def _tables_to_dict(data: StudyCounts) -> dict[str, Any]:
    if data.within:
        return {period: {"groups": _tables_to_dict(each)} for period, each in data.apart().items()}
    return {label: _table_to_dict(table) for label, table in data.items()}


def _tables(held: dict[str, Any], key: str) -> StudyCounts:
    if key == "periods" and any(
        isinstance(each, dict) and "groups" in each for each in held.values()
    ):
        parts = {
            k: typed(fields(each, key, ["groups"]), "groups", dict) for k, each in held.items()
        }
        return StudyCounts.nested(
            {k: dict(_tables(each, "groups").items()) for k, each in parts.items()}
        )
    tables = {k: _table(v, key) for k, v in (held if _KINDS[key] else {"": held}).items()}
    return StudyCounts(_KINDS[key], tuple(tables), tuple(tables.values()))


def _table(value: object, part: str) -> TierTable:
    if not (isinstance(value, dict) and "tiers" in value):
        return TierTable.from_cells(CellCounts(**fields(value, part, CELL_MEANINGS)))
    tiers = items(fields(value, part, ["tiers"])["tiers"], "tiers")
    return TierTable(
        tuple(Tier(**fields(tier, "tiers", _TIER.split(), _TIER_IF_ANY)) for tier in tiers)
    )


def _fact_unless_given(notice: Notice) -> str:
    """Older files do not set a warning's advice apart, but none has any in its first sentence."""
    first, *rest = re.split(r"\. (?![^“]*”)", notice.message)
    return f"{first}." if rest and notice.entry.advice else notice.message


def notice_to_dict(notice: Notice) -> dict[str, str]:
    is_implied = notice.fact == _fact_unless_given(notice)
    return notice.to_dict() | ({} if is_implied else {"fact": notice.fact})


def notice_from_dict(value: object) -> Notice:
    given = fields(value, "warnings", ("code", "message"), ["fact"])
    notice = Notice(**{name: plain_text(str(text)) for name, text in given.items()})
    return notice if "fact" in given else replace(notice, fact=_fact_unless_given(notice))


def _line(value: object) -> Line:
    if len(texts := items(value, "account of a column")) != len(Line._fields):
        raise InputError("Each line of its account of the columns should be three texts.")
    return Line(*(plain_text(str(text)) for text in texts))


def corrections_from_dict(value: object) -> Corrections:
    if value is None:
        return UNCORRECTED
    return Corrections.from_dict(fields(value, "corrections", _CORRECTIONS.split()))


def _as_text(cells: Sequence[Cell]) -> str:
    """As a list, each number would take a line of the file."""
    return "; ".join(" ".join(map(str, c if c.ineligible else c[:-1])) for c in cells)


def _subgroups_to_dict(subgroups: Subgroups) -> dict[str, Any]:
    columns = [
        {"column": column, "levels": list(levels), "cells": _as_text(cells)}
        for column, levels, cells in subgroups.columns
    ]
    warnings = [notice_to_dict(notice) for notice in subgroups.warnings]
    return {
        "columns": columns,
        "age": subgroups.age,
        "bands": list(subgroups.bands),
        "warnings": warnings,
        "age_as_read": subgroups.age_as_read,
    }


def _subgroup(value: object) -> Subgroup:
    given = fields(value, "subgroups", ("column", "levels", "cells"))
    cells = [cell.split() for cell in typed(given, "cells", str).split(";")]
    if not all(
        re.fullmatch(r"(\d{1,9} ){2}(-1|\d\d?)( \d{1,9}){3,4}", " ".join(cell), re.A)
        for cell in cells
    ):
        raise InputError("Each cell of its subgroups should be six or seven whole numbers.")
    levels = tuple(plain_text(str(level)) for level in items(given["levels"], "levels"))
    return Subgroup(
        plain_text(typed(given, "column", str)), levels, tuple(Cell(*map(int, c)) for c in cells)
    )


def _subgroups(value: object) -> Subgroups | None:
    if value is None:
        return None
    given = fields(value, "subgroups", ("columns", "age", "bands", "warnings"), ["age_as_read"])
    return Subgroups(
        tuple(map(_subgroup, items(given["columns"], "subgroups"))),
        typed(given, "age", str, type(None)),
        tuple(items(given["bands"], "age bands")),
        tuple(map(notice_from_dict, items(given["warnings"], "warnings"))),
        plain_text(str(given.get("age_as_read", ""))),
    )


def _streams(held: dict[str, Any] | None) -> Subgroups | None:
    if held is None:
        return None
    columns = ({"column": k, "levels": list(STREAM_LEVELS), "cells": v} for k, v in held.items())
    return Subgroups(tuple(map(_subgroup, columns)))


def _agree(tallies: Sequence[Tally], tiers: Sequence[Tier]) -> bool:
    return (
        sum(tally.read for tally in tallies) == sum(tier.reviewed for tier in tiers)
        and sum(tally.pending for tally in tallies) == sum(tier.pending for tier in tiers)
        and sum(tally.drawn for tally in tallies) == sum(tier.drawn for tier in tiers)
    )


def _progress(value: dict[str, Any], data: StudyCounts) -> Progress:
    """Reports subtract these figures from the counts, so the two must tell one story."""
    progress = Progress.from_dict(value)
    tallies, twice = progress.by_tier, progress.two_readings
    holds = {
        "the charts in all": not tallies or _agree(tallies, data.tiers),
        "the charts of a tier": all(
            _agree([tally], own)
            for tally in tallies
            if (own := [tier for tier in data.tiers if tier.name == tally.name])
        ),
        "a reviewer's charts": all(each.drawn <= data.drawn for each in progress.by_reviewer),
        "the charts read twice": sum(twice) + progress.second_readings_pending <= data.drawn,
        "the unsettled disagreements": progress.settled >= 0,
    }
    if wrong := [what for what, is_right in holds.items() if not is_right]:
        raise InputError(f"Its review contradicts its counts, about {wrong[0]}.")
    return progress


def counts_to_dict(data: StudyCounts | None) -> dict[str, Any]:
    """All but the record of the draw, which a study can have before it has counts."""
    tables = _tables_to_dict(data) if data else {}
    columns, warnings, progress, lines, changes = (data and data.imported) or Import()
    return {
        **{key: tables if data and data.by == by else None for key, by in _KINDS.items()},
        "counts": tables[""] if data and not data.by else None,
        "rounds": list(data.rounds if data else ()),
        "no_overlap": bool(data and data.no_overlap),
        "columns": columns and columns.to_dict(),
        "review": progress and progress.to_dict(),
        "stopped": bool(data and data.stopped),
        "closed": data and data.closed,
        "subgroups": _subgroups_to_dict(data.subgroups) if data and data.subgroups else None,
        "streams": data
        and data.streams
        and {name: _as_text(cells) for name, _, cells in data.streams.columns},
        "as_read": list(map(list, lines)),
        "list_changes": changes and changes.to_dict(),
        "record_warnings": [notice_to_dict(notice) for notice in warnings],
    }


def counts_from_dict(content: dict[str, Any], draw: Draw | None) -> StudyCounts | None:
    if not (given := [key for key in _KINDS if content[key] is not None]):
        return None
    if len(given) > 1 or not isinstance(held := content[given[0]], dict):
        raise InputError("It should hold either counts, or named groups, or named periods.")
    data, columns = _tables(held, given[0]), typed(content, "columns", dict, type(None))
    review, changes = (typed(content, key, dict, type(None)) for key in ("review", "list_changes"))
    warnings = tuple(map(notice_from_dict, items(content["record_warnings"], "warnings")))
    imported = Import(
        None if columns is None else Columns.from_dict(columns),
        warnings,
        None if review is None else _progress(review, data.without_known),
        tuple(map(_line, items(content["as_read"], "account of the columns"))),
        None if changes is None else ListChanges.from_dict(changes),
    )
    return replace(
        data,
        rounds=tuple(items(content["rounds"], "rounds")),
        draw=draw and draw.behind(replace(data, imported=imported).ever_drawn),
        stopped=typed(content, "stopped", bool),
        closed=(reason := typed(content, "closed", str, type(None))) and plain_text(reason),
        no_overlap=typed(content, "no_overlap", bool),
        subgroups=_subgroups(content["subgroups"]),
        streams=_streams(typed(content, "streams", dict, type(None))),
        imported=imported if any(imported) else None,
        corrections=corrections_from_dict(content["corrections"]),
    )
