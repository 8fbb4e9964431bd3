"""Counts that are made of whole studies, each of which keeps all that is known of its origin."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from anchorcrc_core.model.checks import InputError, listed
from anchorcrc_core.model.draw_record import Draw
from anchorcrc_core.model.study_counts import StudyCounts


def _refuse_other_shapes(studies: Mapping[str, StudyCounts], by: str) -> None:
    if series := [label for label, each in studies.items() if each.is_series]:
        raise InputError(
            f"There are periods in {listed(series)} already. Join studies that each cover one period."
        )
    grouped = [label for label, each in studies.items() if each.is_total]
    if grouped and by == "group":
        raise InputError(
            f"There are groups in {listed(grouped)} already, and groups cannot lie within groups. "
            "Such a study can be joined only as a period."
        )
    if grouped and (whole := [label for label in studies if label not in grouped]):
        raise InputError(
            f"There are groups in {listed(grouped)}, but not in {listed(whole)}. Either every period "
            "has groups, or none has."
        )


def of_studies(studies: Mapping[str, StudyCounts], by: str) -> StudyCounts:
    """Each study becomes a group or a period. Their subgroups are left out."""
    _refuse_other_shapes(studies, by)
    parts = tuple(replace(each, subgroups=None) for each in studies.values())
    whole = (
        StudyCounts.nested({label: dict(each.items()) for label, each in studies.items()})
        if parts[0].is_total
        else StudyCounts.several({label: each.tables[0] for label, each in studies.items()}, by)
    )
    # A study can vouch for its own groups, but does not know who is in another study.
    no_overlap = bool(whole.within) and all(each.no_overlap for each in parts)
    return replace(whole, parts=parts, no_overlap=no_overlap)


def with_rounds(counts: StudyCounts, rounds: tuple[int, ...], draw: Draw | None) -> StudyCounts:
    """Counts that may have been edited. They keep a draw that still fits, or that explains rounds."""
    counts = replace(counts, rounds=rounds, draw=draw and draw.behind(counts.ever_drawn))
    return counts if counts.rounds or counts.is_as_drawn else replace(counts, draw=None)


def forgetting(joined: StudyCounts, labels: Collection[str]) -> StudyCounts:
    """With nothing known of these studies but their counts."""
    parts = zip(joined.part_labels, joined.parts, strict=True)
    return replace(joined, parts=tuple(v.without_pending if k in labels else v for k, v in parts))


def edited(joined: StudyCounts, typed: StudyCounts) -> StudyCounts:
    """``typed`` with what still holds of the studies in ``joined``.

    A study is known by its counts, whatever its label has become. Under its old label, other counts
    keep only its rounds and its sampling.
    """
    if not typed.by:
        return typed
    old = dict(zip(joined.part_labels, joined.parts, strict=True))
    parts = {label: each.without_pending for label, each in typed.apart().items()}
    changed = []
    for label, counts in parts.items():
        if same := [name for name, each in old.items() if each.without_pending == counts]:
            parts[label] = old.pop(label if label in same else same[0])
        else:
            changed.append(label)
    for label in changed:
        if before := old.get(label):
            counts = replace(parts[label], sampling=before.sampling)
            parts[label] = with_rounds(counts, before.rounds, before.draw)
    whole = of_studies(parts, typed.by)
    return replace(
        whole,
        subgroups=joined.subgroups if whole.tables == joined.tables else None,
        joining_notes=joined.joining_notes if whole.labels == joined.labels else (),
    )
