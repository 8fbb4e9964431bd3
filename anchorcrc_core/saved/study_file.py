"""The saved-analysis file. docs/saved-analyses.md describes the format."""

import json
import os
from dataclasses import asdict
from pathlib import Path
from typing import Any

from anchorcrc_core.analysis.from_counts import analyze_counts
from anchorcrc_core.analysis.from_records import record_warnings, with_record_warnings
from anchorcrc_core.analysis.result import Result
from anchorcrc_core.analysis.settings import DEFINITIONS, Settings
from anchorcrc_core.files.outputs import write_file
from anchorcrc_core.model.checks import InputError, quoted, whole_number
from anchorcrc_core.model.labels import Labels, plain_text
from anchorcrc_core.model.notice import Notice
from anchorcrc_core.saved.counts import counts_from_dict, counts_to_dict, items
from anchorcrc_core.saved.plans import fields, plan_from_dict, plan_to_dict
from anchorcrc_core.study import Study, as_study
from anchorcrc_core.version import __version__

FORMAT = "anchorcrc-analysis"
FORMAT_VERSION = 3
MAX_BYTES = 10_000_000

# Spelled out, not taken from the classes: a field added later must not invalidate saved files.
_TOP = "format format_version saved_by counts groups settings labels plan pinned record_warnings"
# Each later key, with the version that added it and what an earlier file means by its absence.
_ADDED: dict[str, tuple[int, Any]] = {
    "periods": (2, None),
    "rounds": (2, []),
    "draw": (3, None),
    "no_overlap": (3, False),
}
_LABELS = "study outcome population signal_stream anchor_stream"


def to_json(study: Study, indent: int | None = 2) -> str:
    result = study.result
    if result.settings.seed is None:
        raise InputError("This analysis cannot be repeated: run it with a whole number as rng.")
    content = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "saved_by": __version__,
        **counts_to_dict(result.data),
        "settings": asdict(result.settings),
        "labels": asdict(study.labels),
        "plan": study.plan and plan_to_dict(study.plan),
        "pinned": list(map(plan_to_dict, study.pinned)),
        "record_warnings": [notice.to_dict() for notice in record_warnings(result)],
    }
    return json.dumps(content, indent=indent) + "\n"


def _notice(value: object) -> Notice:
    notice = fields(value, "warnings", ("code", "message"))
    return Notice(plain_text(str(notice["code"])), plain_text(str(notice["message"])))


def _no_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(dict(pairs)) < len(pairs):
        raise ValueError
    return dict(pairs)


def parsed(data: bytes) -> dict[str, Any] | None:
    """None unless these bytes are whole, and claim to be a saved analysis."""
    try:
        content = json.loads(data, object_pairs_hook=_no_repeats)
    except (ValueError, RecursionError):
        return None
    return content if isinstance(content, dict) and content.get("format") == FORMAT else None


def study_from_dict(content: dict[str, Any]) -> Study:
    version = whole_number(content.get("format_version"), "Its format version", 1, FORMAT_VERSION)
    absent = {key: value for key, (since, value) in _ADDED.items() if since > version}
    fields(content, "contents", [*_TOP.split(), *(key for key in _ADDED if key not in absent)])
    names = [name for name, setting in DEFINITIONS.items() if setting.since <= version]
    settings = Settings(**fields(content["settings"], "settings", names))
    if settings.seed is None:
        raise InputError("It has no seed.")
    labels = Labels(**fields(content["labels"], "labels", _LABELS.split()))
    plan = None if content["plan"] is None else plan_from_dict(content["plan"])
    pinned = list(map(plan_from_dict, items(content["pinned"], "pinned designs")))
    warnings = list(map(_notice, items(content["record_warnings"], "warnings")))
    result = analyze_counts(counts_from_dict(absent | content), settings)
    return Study(with_record_warnings(result, warnings), labels, plan, pinned)


def from_json(data: bytes) -> Study:
    if len(data) > MAX_BYTES:
        raise InputError(
            f"This file is too large: a saved analysis has at most {MAX_BYTES // 10**6} MB."
        )
    if (content := parsed(data)) is None:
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
        return study_from_dict(content)
    except InputError as error:
        raise InputError(f"This saved analysis is damaged. {error}") from None


def save_study(study: Study | Result, path: str | os.PathLike[str]) -> None:
    """Save an analysis's inputs as a small JSON file, which every later release will open.

    Parameters
    ----------
    study : Study or result
        A `Study` brings its labels and designs along. No record is ever saved.
    path : str or path
        Where to write. If writing fails, an earlier file there is left whole.

    Examples
    --------
    >>> from anchorcrc_core import CRISP, analyze, save_study
    >>> save_study(analyze(CRISP), "recurrence.json")
    """
    write_file(Path(path), to_json(as_study(study)).encode())


def open_study(path: str | os.PathLike[str]) -> Study:
    """Open a saved analysis, and rerun it with its own settings and seed.

    Parameters
    ----------
    path : str or path
        A file from :func:`save_study` or the dashboard, of this release or an earlier one.

    Returns
    -------
    Study

    Examples
    --------
    >>> from anchorcrc_core import CRISP, analyze, open_study, save_study
    >>> save_study(analyze(CRISP), "recurrence.json")
    >>> open_study("recurrence.json").result
    <Analysis: 156.2 cases, 95% unadjusted interval 118.5 to 198.8>
    """
    try:
        with Path(path).open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {quoted(path, 200)}: {error.strerror}.") from None
    return from_json(data)
