"""Signs that records which could be counted were not counted as the user meant."""

from collections.abc import Iterator, Mapping
from itertools import compress

import numpy as np

from anchorcrc_core.checks import InputError, quoted
from anchorcrc_core.counts import BoolArray, CellCounts
from anchorcrc_core.notice import Notice
from anchorcrc_core.records.people import People
from anchorcrc_core.records.roles import likely_id

# After any of these the counts may be wrong, so they are put before the estimate.
READING_DOUBTS = frozenset(
    {
        *("everyone_seems_reviewed", "registry_size_needed", "everyone_signalled"),
        *("repeated_ids", "id_on_many_rows", "no_ids_in_common", "ids_not_in_registry"),
        *("odd_id", "rows_inside_quotes", "other_sheets"),
    }
)

# With this many expected in the sample, chance finds none once in a thousand times.
_SURELY_SAMPLED = 7
_MANY_ROWS = 10


def about_the_size(people: People, counts: CellCounts, size_given: bool) -> Iterator[Notice]:
    if counts.is_census and not any(r.sampled for _, r in people.parts):
        yield Notice(
            "everyone_seems_reviewed",
            "Everyone has a review result. If people outside the sample show “no” or “unchecked”, "
            "as in REDCap, this result is wrong: name the column that marks the sample.",
        )
    elif counts.n6 == 0 and not size_given:
        if any(roles.all_signalled for _, roles in people.parts):
            raise InputError(
                "The lists hold only signalled and reviewed people. Give the registry size."
            )
        yield Notice(
            "registry_size_needed",
            "Everyone listed is signalled or reviewed (n6 is 0). If the registry holds other people "
            "too, this result is wrong: give the registry size.",
        )


def about_the_streams(streams: Mapping[str, BoolArray], counts: CellCounts) -> Iterator[Notice]:
    if counts.unsignalled == 0 and (whole := [name for name, s in streams.items() if s.all()]):
        yield Notice(
            "everyone_signalled",
            f"{quoted(whole[0])} signals everyone in the registry. If it is the list of the registry "
            "itself, this result is wrong: do not count it as a stream.",
        )


def about_repeats(people: People) -> Iterator[Notice]:
    sheet, roles = people.parts[0]
    if roles.id is None and (column := likely_id(sheet)) and column not in roles.columns:
        ids = sheet.frame[column][people.kept[0]]
        if repeats := len(ids) - ids.nunique(dropna=False):
            yield Notice(
                "repeated_ids",
                f"Each row was counted as one person, but column {quoted(column)} repeats in "
                f"{repeats:,} rows. If it identifies people, this result is wrong: name it as the ID.",
            )
    rows = np.bincount(people.person)
    busiest = int(rows.argmax())
    most, rows[busiest] = rows[busiest], 0
    if most >= max(_MANY_ROWS, 5 * rows.max()):
        where = people.rows.describe(np.flatnonzero(people.person == busiest))
        yield Notice(
            "id_on_many_rows",
            f"One ID is on {most:,} rows, far more than any other, and counts as one person "
            f"({where}). If it stands for a missing ID, give those people their own.",
        )


def about_the_overlap(people: People, counts: CellCounts) -> Iterator[Notice]:
    """A file that needs the others to mean anything, yet whose IDs they do not have."""
    if len(people.parts) == 1 or not counts.signals or not counts.sample_size:
        return
    with_results = np.array([roles.result is not None for _, roles in people.parts])
    beside_results = people.anyone(with_results[people.rows.sheet])
    for i, (sheet, roles) in enumerate(people.parts):
        if roles.result and roles.signals:
            continue
        here = people.anyone(people.rows.sheet == i)
        expected = here.sum() * counts.sample_size / counts.population
        alone = not (here & people.anyone(people.rows.sheet != i)).any()
        if alone or (expected >= _SURELY_SAMPLED and not (here & beside_results).any()):
            others = "any other file" if alone else "the review results"
            yield Notice(
                "no_ids_in_common",
                f"No ID in {quoted(sheet.name)} appears in {others}. Check that the files write "
                "their IDs in the same way.",
            )


def about_strays(people: People, bystanders: BoolArray) -> Iterator[Notice]:
    """People missing from the registry's own table, which is known by its ``bystanders``.

    Those are neither signalled nor sampled, so no other kind of file has cause to list them.
    """
    is_registry = np.zeros(len(people.parts), dtype=bool)
    is_registry[people.rows.sheet[bystanders[people.person]]] = True
    if is_registry.all() or not is_registry.any():
        return
    if (strays := ~people.anyone(is_registry[people.rows.sheet])).any():
        registry = " or ".join(map(quoted, compress(people.rows.names, is_registry)))
        yield Notice(
            "ids_not_in_registry",
            f"{strays.sum():,} IDs are not in {registry}, and were added to the registry as more "
            f"people ({people.rows.describe(people.first_rows(strays))}). If they are mistyped or "
            "outside the registry, this result is wrong: correct or delete them.",
        )
