"""The subgroups that several studies share, as those of the study that joins them."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import accumulate

import numpy as np

from anchorcrc_core.files.records.divisions import categories
from anchorcrc_core.files.sheets.values import Distinct, normalised
from anchorcrc_core.model.ages import MAX_BANDS, band_names
from anchorcrc_core.model.checks import InputError, listed, quoted
from anchorcrc_core.model.imports import Import
from anchorcrc_core.model.notice import Notice
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.model.subgroups import (
    BLANK,
    MAX_LEVELS,
    NO_AGE,
    NO_BAND,
    RARE,
    Cell,
    Subgroup,
    Subgroups,
)


def _can_start_at(age: int, study: Subgroups) -> bool:
    """Whether the study's counts say who is younger: it has that limit, or nobody near it."""
    assert study.by_age
    _, levels, cells = study.by_age
    around = int(np.searchsorted(study.bands, age, side="right")) - 1
    return age in study.bands or not any(
        cell.band == around and levels[cell.level] != NO_AGE for cell in cells
    )


def _shared_bands(studies: Sequence[Subgroups]) -> tuple[int, ...]:
    """Empty unless every study has ages, and they can be put into the same two bands or more."""
    if not all(each.age for each in studies):
        return ()
    limits = sorted({age for each in studies for age in each.bands})
    bands = tuple(age for age in limits if all(_can_start_at(age, each) for each in studies))
    return bands if 1 < len(bands) <= MAX_BANDS else ()


def _band(cell: Cell, study: Subgroups, bands: Sequence[int]) -> int:
    if cell.band == NO_BAND:
        return NO_BAND
    return int(np.searchsorted(bands, study.bands[cell.band], side="right")) - 1


def _ages(studies: Sequence[Subgroups], bands: Sequence[int]) -> tuple[list[str], list[Subgroup]]:
    """The levels of age, and each study's ages in them. A band keeps a name that a study gave it."""
    names, columns = [f"under {bands[0]}", *band_names(bands), NO_AGE], []
    if alike := next((each.by_age for each in studies if each.bands == tuple(bands)), None):
        for cell in (cell for cell in alike.cells if cell.band != NO_BAND):
            names[cell.band + 1] = alike.levels[cell.level]
    for study in studies:
        assert study.by_age
        column, levels, cells = study.by_age
        places = {
            cell.level: -1 if levels[cell.level] == NO_AGE else _band(cell, study, bands) + 1
            for cell in cells
        }
        renamed = tuple(names[places.get(level, -1)] for level in range(len(levels)))
        columns.append(Subgroup(column, renamed, cells))
    return names, columns


def _levels(columns: Sequence[Subgroup]) -> list[str]:
    """In the order that records give them. Raises InputError if there are too many."""
    texts = [level for each in columns for level in each.levels]
    names, _ = categories(Distinct(texts, np.arange(len(texts))), "", "level", MAX_LEVELS)
    spelt = {normalised(text): text for text in reversed(texts)}  # As the first study has it.
    names = [spelt[normalised(name)] for name in names]
    return sorted(names, key=lambda name: (name.startswith(BLANK), name == RARE))


def _stacked(
    studies: Sequence[StudyCounts],
    levels: Sequence[str],
    columns: Sequence[Subgroup],
    bands: Sequence[int],
) -> Subgroup:
    """One column of every study, with the cells that now coincide added up."""
    used = {normalised(each.levels[cell.level]) for each in columns for cell in each.cells}
    names = tuple(name for name in levels if normalised(name) in used)
    place = {normalised(name): position for position, name in enumerate(names)}
    first_tiers = accumulate((len(each.tiers) for each in studies), initial=0)
    counts: dict[tuple[int, int, int], list[tuple[int, ...]]] = {}
    for study, column, first in zip(studies, columns, first_tiers, strict=False):
        assert study.subgroups
        for cell in column.cells:
            level = place[normalised(column.levels[cell.level])]
            key = first + cell.tier, level, _band(cell, study.subgroups, bands)
            counts.setdefault(key, []).append(cell[len(key) :])
    cells = (Cell(*key, *np.sum(rows, axis=0).tolist()) for key, rows in sorted(counts.items()))
    return Subgroup(columns[0].column, names, tuple(cells))


def _about_the_levels(labels: Sequence[str], columns: Sequence[Subgroup]) -> Iterator[Notice]:
    used = [dict.fromkeys(each.levels[cell.level] for cell in each.cells) for each in columns]
    everywhere = set.intersection(*(set(map(normalised, each)) for each in used)) | {BLANK, RARE}
    if odd := [
        f"{listed(own, 5)} in {quoted(label)}"
        for label, each in zip(labels, used, strict=True)
        if (own := [level for level in each if normalised(level) not in everywhere])
    ]:
        yield Notice(
            "joined_levels_differ",
            f"Some levels of {quoted(columns[0].column)} are not in every study: {'; '.join(odd)}. "
            "Levels are matched by name,",
            "so if two names mean the same, recode one and join again.",
        )


def _columns_kept(study: Subgroups, shared: Subgroups) -> list[str]:
    """By the study's own names for them."""
    names = {normalised(each.column) for each in shared.columns}
    own = (each.column for each in study.columns)
    return [
        name for name in own if (shared.age if name == study.age else normalised(name) in names)
    ]


def _about_the_columns(
    studies: Mapping[str, Subgroups], kept: Subgroups | None
) -> Iterator[Notice]:
    if dropped := dict.fromkeys(
        column
        for each in studies.values()
        for column, _, _ in each.columns
        if not (kept and column in _columns_kept(each, kept))
    ):
        yield Notice(
            "joined_subgroups_dropped",
            f"The subgroups by {listed(dropped)} were dropped in joining. A column is kept only if "
            "every study reports by it, in levels or age bands that can be made to agree.",
        )
    if kept and kept.age and (other := [k for k, v in studies.items() if v.bands != kept.bands]):
        yield Notice(
            "joined_age_bands",
            f"So that all the studies share their age bands, those of {listed(other)} became "
            f"{', '.join(band_names(kept.bands))}.",
        )


def with_its_warnings(study: StudyCounts, shared: Subgroups | None) -> StudyCounts:
    """Those about its columns that are kept go among the warnings about its records."""
    if not (shared and (own := study.subgroups)):
        return study
    names = [normalised(quoted(name)) for name in _columns_kept(own, shared)]
    kept = [each for each in own.warnings if any(n in normalised(each.message) for n in names)]
    imported = study.imported or Import()
    return replace(study, imported=imported._replace(warnings=(*imported.warnings, *kept)))


def shared_subgroups(studies: Mapping[str, StudyCounts]) -> tuple[Subgroups | None, list[Notice]]:
    """With notes of all that was dropped or changed."""
    having = {label: each.subgroups for label, each in studies.items() if each.subgroups}
    if len(having) < len(studies):
        return None, list(_about_the_columns(having, None))
    counts, own = list(studies.values()), list(having.values())
    bands, kept, notes = _shared_bands(own), list[Subgroup](), list[Notice]()
    by_name = [{normalised(c.column): c for c in s.columns if c.column != s.age} for s in own]
    for name in (name for name in by_name[0] if all(name in each for each in by_name)):
        columns = [each[name] for each in by_name]
        with suppress(InputError):  # It is then named as dropped.
            kept.append(_stacked(counts, _levels(columns), columns, bands))
            notes += _about_the_levels(list(studies), columns)
    if bands:
        kept.append(_stacked(counts, *_ages(own, bands), bands))
    shared = Subgroups(tuple(kept), own[0].age if bands else None, bands) if kept else None
    return shared, [*_about_the_columns(having, shared), *notes]
