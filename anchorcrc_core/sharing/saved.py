"""The saved-analysis file. docs/saved-analyses.md describes the format."""

import json
import os
from collections.abc import Collection
from dataclasses import asdict
from pathlib import Path
from typing import Any

from anchorcrc_core.analysis.from_counts import analyze_counts
from anchorcrc_core.analysis.from_records import record_warnings, with_record_warnings
from anchorcrc_core.analysis.result import Result
from anchorcrc_core.analysis.settings import Settings
from anchorcrc_core.checks import InputError, quoted, whole_number
from anchorcrc_core.counts import CELL_MEANINGS, CellCounts
from anchorcrc_core.labels import Labels, plain_text
from anchorcrc_core.notice import Notice
from anchorcrc_core.outputs import write_file
from anchorcrc_core.planning.design import Design
from anchorcrc_core.planning.plan import Plan
from anchorcrc_core.strata import StudyCounts
from anchorcrc_core.study import Study, as_study
from anchorcrc_core.version import __version__

FORMAT = "anchorcrc-analysis"
FORMAT_VERSION = 1
MAX_BYTES = 2_000_000

# Spelled out, not taken from the classes: a field added later must not invalidate version 1 files.
_TOP = "format format_version saved_by counts groups settings labels plan pinned record_warnings"
_SETTINGS = "confidence_level known_ppv draws seed headline sampling imputation"
_LABELS = "study outcome population signal_stream anchor_stream"
_DESIGN = "population prevalence completeness ppv confidence_level cost_per_review"


def to_json(study: Study) -> str:
    result, data = study.result, study.result.data
    if result.settings.seed is None:
        raise InputError("This analysis cannot be repeated: run it with a whole number as rng.")
    groups = {k: v.cells.to_dict() for k, v in data.items()} if data.by else None
    content = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "saved_by": __version__,
        "counts": result.counts.to_dict() if groups is None else None,
        "groups": groups,
        "settings": {name: getattr(result.settings, name) for name in _SETTINGS.split()},
        "labels": asdict(study.labels),
        "plan": study.plan and asdict(study.plan),
        "pinned": [asdict(plan) for plan in study.pinned],
        "record_warnings": [notice.to_dict() for notice in record_warnings(result)],
    }
    return json.dumps(content, indent=2) + "\n"


def _fields(value: object, part: str, names: Collection[str]) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"Its {part} should be a set of named values.")
    if missing := [name for name in names if name not in value]:
        raise InputError(f"{quoted(missing[0])} is missing from its {part}.")
    if extra := [name for name in value if name not in names]:
        raise InputError(f"{quoted(extra[0])} does not belong in its {part}.")
    return value


def _items(value: object, part: str) -> list[object]:
    if not isinstance(value, list):
        raise InputError(f"Its {part} should be a list.")
    return value


def _counts(content: dict[str, Any]) -> StudyCounts:
    groups = content["groups"]
    if groups is None:
        return StudyCounts.one(CellCounts(**_fields(content["counts"], "counts", CELL_MEANINGS)))
    if content["counts"] is not None or not isinstance(groups, dict):
        raise InputError("It should hold either counts or named groups.")
    return StudyCounts.several(
        {k: CellCounts(**_fields(v, "groups", CELL_MEANINGS)) for k, v in groups.items()}
    )


def _plan(value: object) -> Plan:
    plan = _fields(value, "designs", ("design", "sample_size", "allocation"))
    design = Design(**_fields(plan["design"], "designs", _DESIGN.split()))
    return Plan(design, plan["sample_size"], plan["allocation"])


def _notice(value: object) -> Notice:
    notice = _fields(value, "warnings", ("code", "message"))
    return Notice(plain_text(str(notice["code"])), plain_text(str(notice["message"])))


def _no_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(dict(pairs)) < len(pairs):
        raise ValueError
    return dict(pairs)


def from_json(data: bytes) -> Study:
    try:
        content = json.loads(data[: MAX_BYTES + 1], object_pairs_hook=_no_repeats)
    except (ValueError, RecursionError):
        content = None
    if len(data) > MAX_BYTES or not isinstance(content, dict) or content.get("format") != FORMAT:
        raise InputError(
            "This file is not a saved anchorcrc analysis, or it is damaged or cut short."
        )
    version = content.get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(
            f"This file was saved by a newer anchorcrc (format {version}; this one reads up to "
            f"{FORMAT_VERSION}). Upgrade anchorcrc to open it."
        )
    try:
        whole_number(version, "Its format version", 1, FORMAT_VERSION)
        _fields(content, "contents", _TOP.split())
        settings = Settings(**_fields(content["settings"], "settings", _SETTINGS.split()))
        if settings.seed is None:
            raise InputError("It has no seed.")
        labels = Labels(**_fields(content["labels"], "labels", _LABELS.split()))
        plan = None if content["plan"] is None else _plan(content["plan"])
        pinned = [_plan(each) for each in _items(content["pinned"], "pinned designs")]
        warnings = [_notice(each) for each in _items(content["record_warnings"], "warnings")]
        result = with_record_warnings(analyze_counts(_counts(content), settings), warnings)
        return Study(result, labels, plan, pinned)
    except InputError as error:
        raise InputError(f"This saved analysis is damaged. {error}") from None


def save_study(study: Study | Result, path: str | os.PathLike[str]) -> None:
    """Save a result, or a :class:`Study`, as a small JSON file."""
    write_file(Path(path), to_json(as_study(study)).encode())


def open_study(path: str | os.PathLike[str]) -> Study:
    """Open a saved analysis, and rerun it with its own settings and seed."""
    try:
        with Path(path).open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {quoted(path, 200)}: {error.strerror}.") from None
    return from_json(data)
