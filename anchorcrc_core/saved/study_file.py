"""The saved-analysis file. docs/saved-analyses.md describes the format."""

import json
import os
import warnings
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from anchorcrc_core.analysis.result import Result
from anchorcrc_core.analysis.settings import DEFINITIONS, SAMPLINGS, Settings
from anchorcrc_core.files.counts.entries import Entries
from anchorcrc_core.files.outputs import write_file
from anchorcrc_core.model.checks import (
    InputError,
    one_of,
    quoted,
    typed,
    whole_number,
    why_unusable,
)
from anchorcrc_core.model.draw_record import read_draw
from anchorcrc_core.model.labels import Labels
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.saved.counts import (
    corrections_from_dict,
    counts_from_dict,
    counts_to_dict,
    items,
    notice_from_dict,
    notice_to_dict,
)
from anchorcrc_core.saved.plans import UnknownKeyError, fields, plan_from_dict, plan_to_dict
from anchorcrc_core.study import Study, as_study
from anchorcrc_core.version import __version__

FORMAT = "anchorcrc-analysis"
FORMAT_VERSION = 4
MAX_BYTES = 10_000_000

# Spelled out, not taken from the classes: a field added later must not invalidate saved files.
_TOP = "format format_version saved_by counts groups settings labels plan pinned record_warnings"
_FROM_2: dict[str, Any] = {"periods": None, "rounds": []}
# From format 3 on, a key may be left out, so that a later release can add one.
_OPTIONAL: dict[str, Any] = {
    "draw": None,
    "no_overlap": False,
    "columns": None,
    "review": None,
    "stopped": False,
    "closed": None,
    "subgroups": None,
    "streams": None,
    "entries": None,
    "as_read": [],
    "list_changes": None,
    "corrections": None,
    "joined": None,
}
_ENTRIES = "form form_by_totals grid_is_on shape by tables tiers rounds"
_LABELS = "study outcome population signal_stream anchor_stream"


def _labels_to_dict(labels: Labels) -> dict[str, str]:
    return {k: v for k, v in asdict(labels).items() if (k, v) != ("measure", Labels.measure)}


def to_dict(study: Study) -> dict[str, Any]:
    if study.settings.seed is None:
        raise InputError("This analysis cannot be repeated: run it with a whole number as rng.")
    return {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "saved_by": __version__,
        **counts_to_dict(study.counts),
        "draw": study.draw and study.draw.to_dict(),
        "settings": asdict(study.settings),
        "labels": _labels_to_dict(study.labels),
        "plan": study.plan and plan_to_dict(study.plan),
        "pinned": list(map(plan_to_dict, study.pinned)),
        "corrections": study.corrections.to_dict() if study.corrections else None,
        "entries": study.entries and asdict(study.entries),
        **(
            {"joined": _joined_to_dict(study.counts)} if study.counts and study.counts.parts else {}
        ),
    }


def _as_typed(part: StudyCounts) -> dict[str, Any]:
    """The file of a study of which nothing is known but these tables."""
    return to_dict(Study(counts=StudyCounts(part.by, part.labels, part.tables)))


def _joined_to_dict(data: StudyCounts) -> dict[str, Any]:
    """For each study, whatever its own file would hold beyond its tables."""
    studies = {}
    for label, part in zip(data.part_labels, data.parts, strict=True):
        bare, whole = _as_typed(part), to_dict(Study(counts=part)) | {"sampling": part.sampling}
        studies[label] = {key: value for key, value in whole.items() if value != bare.get(key)}
    return {
        "studies": studies,
        "warnings": [notice_to_dict(notice) for notice in data.joining_notes],
    }


def _with_parts(data: StudyCounts | None, value: object) -> StudyCounts:
    if not (data and data.by):
        raise InputError("It has joined studies, but no groups or periods.")
    joined = fields(value, "joined studies", ("studies", "warnings"))
    studies, parts = fields(joined["studies"], "joined studies", data.part_labels), []
    for label, part in data.apart().items():
        known = [*_OPTIONAL, "rounds", "record_warnings", "sampling"]
        own = dict(fields(studies[label], f"study {quoted(label)}", (), known))
        if (sampling := own.pop("sampling", None)) is not None:
            one_of(sampling, f"The sampling of {quoted(label)}", SAMPLINGS)
        counts = study_from_dict(_as_typed(part) | own).counts
        assert counts
        parts.append(replace(counts, sampling=sampling))
    notes = tuple(map(notice_from_dict, items(joined["warnings"], "warnings")))
    return replace(data, parts=tuple(parts), joining_notes=notes)


def to_json(study: Study, indent: int | None = 2) -> str:
    return json.dumps(to_dict(study), indent=indent) + "\n"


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
    """The study's inputs, not yet analysed."""
    version = whole_number(content.get("format_version"), "Its format version", 1, FORMAT_VERSION)
    required = [*_TOP.split(), *(_FROM_2 if version > 1 else ())]
    content = (
        _FROM_2
        | _OPTIONAL
        | fields(content, "contents", required, _OPTIONAL if version > 2 else ())
    )
    names = [name for name, setting in DEFINITIONS.items() if setting.since <= version]
    optional = [name for name in names if DEFINITIONS[name].since > 2]
    required = [name for name in names if name not in optional]
    settings = Settings(**fields(content["settings"], "settings", required, optional))
    if settings.seed is None:
        raise InputError("It has no seed.")
    record = typed(content, "draw", dict, type(None))
    draw = None if record is None else read_draw(record)
    counts = counts_from_dict(content, draw)
    if content["joined"] is not None:
        counts = _with_parts(counts, content["joined"])
    if version < 3 and not (counts and counts.reviewed):
        raise InputError("It should hold counts, with at least one review.")
    entries = typed(content, "entries", dict, type(None))
    return Study(
        labels=Labels(**fields(content["labels"], "labels", _LABELS.split(), ["measure"])),
        plan=None if content["plan"] is None else plan_from_dict(content["plan"]),
        pinned=list(map(plan_from_dict, items(content["pinned"], "pinned designs"))),
        counts=counts,
        settings=settings,
        draw=draw,
        corrections=corrections_from_dict(content["corrections"]),
        entries=None
        if entries is None
        else Entries(**fields(entries, "entries", _ENTRIES.split())),
    )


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
        return study_from_dict(content).analysed()
    except UnknownKeyError as error:
        raise InputError(
            f"This saved analysis is damaged, or was saved by a newer anchorcrc. {error}"
        ) from None
    except InputError as error:
        raise InputError(f"This saved analysis is damaged. {error}") from None


def save_study(study: Study | Result, path: str | os.PathLike[str]) -> None:
    """Save an analysis's inputs as a small JSON file, which every later release will open.

    Parameters
    ----------
    study : Study or result
        A `Study` brings its labels and designs along, and needs no result yet. No record is ever saved.
    path : str or path
        Where to write. If writing fails, an earlier file there is left whole.

    Examples
    --------
    >>> from anchorcrc_core import CRISP, analyze, save_study
    >>> save_study(analyze(CRISP), "recurrence.json")
    """
    study = as_study(study)
    write_file(Path(path), to_json(study).encode())
    if caution := study.small_count_caution(is_report=False):
        warnings.warn(caution, stacklevel=2)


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
        raise InputError(f"Cannot read {quoted(path)}: {why_unusable(error)}") from None
    return from_json(data)
