"""Count people into the six cells, with an account of every row."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from anchorcrc_core.checks import InputError, quoted, whole_number
from anchorcrc_core.counts import BoolArray, CellCounts
from anchorcrc_core.notice import Notice
from anchorcrc_core.records import doubts
from anchorcrc_core.records.linking import Positions
from anchorcrc_core.records.people import People, gather
from anchorcrc_core.records.roles import Part
from anchorcrc_core.records.streams import CASE, NOT_A_CASE, NOT_FOUND, NOT_REVIEWED, StreamTally
from anchorcrc_core.records.values import MISSING, NO, YES, ValueMap, normalised
from anchorcrc_core.strata import StudyCounts

Population = int | Mapping[str, int] | None

NO_GROUP = "(no group)"


class GroupSizesNeededError(InputError):
    """Some of the registry is not listed, so each group's size must be given."""

    def __init__(self, listed: dict[str, int]) -> None:
        self.listed = listed
        super().__init__(
            f"The files list only {sum(listed.values()):,} people, and the groups of the rest are "
            "unknown. Give each group's size, or list everyone."
        )


@dataclass(frozen=True, eq=False)
class Records:
    """The result of :func:`anchorcrc_core.read_records`. It holds counts only, never an ID."""

    data: StudyCounts
    account: tuple[tuple[str, int], ...]  # What became of the rows, and how many.
    warnings: tuple[Notice, ...]
    _tally: StreamTally = field(repr=False)
    sampling: str | None = None

    @property
    def counts(self) -> CellCounts:
        """The six counts. With groups they are pooled, which is for display only."""
        return self.data.cells

    @property
    def groups(self) -> dict[str, CellCounts] | None:
        return {label: t.cells for label, t in self.data.items()} if self.data.by else None


def _sample(people: People, reviewed: BoolArray, partial: bool) -> BoolArray:
    """Who was drawn for review, whether or not they have a result."""
    if any(roles.sampled for _, roles in people.parts):
        return people.anyone(people.codes("sampled") == YES)
    sampled = reviewed
    members = [people.anyone(people.rows.sheet == i) for i in range(len(people.parts))]
    largest = max(listed.sum() for listed in members)
    for (_, roles), listed in zip(people.parts, members, strict=True):
        # A file of results alone is the sample itself, unless it is the whole registry.
        mostly_blank = 2 * (listed & reviewed).sum() < listed.sum()
        is_registry = not partial and (listed.all() or (listed.sum() == largest and mostly_blank))
        if roles.result and not roles.signals and not is_registry:
            sampled = sampled | listed
    return sampled


def _review(
    people: People, partial: bool
) -> tuple[Positions, BoolArray, dict[str, int], list[Notice]]:
    """Each person's review status, who was sampled, an account of those set aside, and warnings."""
    results = people.codes("result")
    case, not_case = people.anyone(results == YES), people.anyone(results == NO)
    sampled, notices, set_aside = _sample(people, case | not_case, partial), [], {}
    if n_outside := int((outside := (case | not_case) & ~sampled).sum()):
        set_aside["– with a result but outside the sample, so not reviewed"] = n_outside
        message = (
            f"{n_outside:,} people outside the sample have a review result "
            f"({(outside & case).sum():,} positive). Only the random sample is anchor data, "
            "so they count as not reviewed. Check that the sample is marked correctly."
        )
        notices.append(Notice("results_outside_sample", message))
    people.refuse_conflicts(case & not_case & sampled, results != MISSING, "review results")
    status = np.select([case & sampled, not_case & sampled], [CASE, NOT_A_CASE], NOT_REVIEWED)
    status[sampled & (status == NOT_REVIEWED)] = NOT_FOUND
    if no_result := int((status == NOT_FOUND).sum()):
        set_aside["– sampled but without a result, so not reviewed"] = no_result
        message = (
            f"{no_result:,} sampled people have no review result, and count as not reviewed. If "
            "non-response is related to being a case, the estimate is biased; try to complete them."
        )
        notices.append(Notice("non_response", message))
    return status, sampled, set_aside, notices


def _too_many(people: People, members: BoolArray, size: int, where: str) -> InputError:
    surplus = people.rows.describe(people.first_rows(members)[size:])
    return InputError(
        f"The records hold {members.sum():,} people, but {where} is {size:,}. The surplus begins "
        f"with {surplus}. Check the size, and that repeated rows share one ID."
    )


def _unlisted(
    people: People, labels: list[str], group: Positions, population: Population
) -> list[int]:
    """How many of each group the files leave out."""
    listed = np.bincount(group, minlength=len(labels)).tolist()
    if isinstance(population, Mapping):
        sizes = {normalised(str(label)): size for label, size in population.items()}
        if odd := sizes.keys() ^ set(map(normalised, labels)):
            raise InputError(
                "Group sizes must be given for exactly the groups in the records; "
                f"they differ in {', '.join(map(quoted, sorted(odd)))}."
            )
        unlisted = []
        for i, label in enumerate(labels):
            where = f"the size of group {quoted(label)}"
            size = whole_number(sizes[normalised(label)], where[0].upper() + where[1:])
            if size < listed[i]:
                raise _too_many(people, group == i, size, where)
            unlisted.append(size - listed[i])
        return unlisted
    size = people.count if population is None else whole_number(population, "The registry size")
    if size < people.count:
        raise _too_many(people, group >= 0, size, "the registry size")
    if size > people.count and labels != [""]:
        raise GroupSizesNeededError(dict(zip(labels, listed, strict=True)))
    return [size - people.count] * len(labels)


def _account(people: People, set_aside: dict[str, int], unlisted: int) -> Iterator[tuple[str, int]]:
    for (sheet, roles), kept, decoded in zip(
        people.parts, people.kept, people.decoded, strict=True
    ):
        yield f"Rows read from {quoted(sheet.name)} ({sheet.how_read})", len(kept)
        if ignored := int((~kept).sum()):
            yield "– ignored, being empty or a note", ignored
        for column in roles.signals:
            if blank := int((decoded[column] == MISSING).sum()):
                yield f"– with {quoted(column)} missing, which is no signal", blank
    yield "Rows merged into another with the same ID", len(people.person) - people.count
    yield "People listed", people.count
    yield from set_aside.items()
    if unlisted:
        yield "People not listed, so neither signalled nor sampled", unlisted


def tabulate(
    parts: Sequence[Part], population: Population, maps: Mapping[str, ValueMap]
) -> Records:
    if not any(roles.signals or roles.all_signalled for _, roles in parts):
        raise InputError(
            "No signal is named. Choose a signal column, or add a list of signalled IDs."
        )
    if not any(roles.result for _, roles in parts):
        raise InputError("No review result is named. Choose the column that holds it.")
    people = gather(parts, maps)
    notices = list(people.notices)
    grouped = any(roles.group for _, roles in parts)
    labels, group = people.groups() if grouped else ([""], np.zeros(people.count, dtype=np.intp))
    if (ungrouped := group < 0).any():
        where = people.rows.describe(people.first_rows(ungrouped))
        message = (
            f"{ungrouped.sum():,} people have no group ({where}), and form a group of their own. "
            "The total holds only if they were sampled alike; fill in their groups if you can."
        )
        notices.append(Notice("missing_group", message))
        labels, group = [*labels, NO_GROUP], np.where(ungrouped, len(labels), group)

    unlisted = _unlisted(people, labels, group, population)
    status, sampled, set_aside, about_review = _review(people, partial=any(unlisted))
    notices += about_review
    streams = people.streams()
    tally = StreamTally.of(streams, group, status, unlisted)
    data = StudyCounts("group" * grouped, tuple(labels), tuple(tally.tier_tables()))
    counts = data.cells
    notices += doubts.about_the_size(people, counts, size_given=population is not None)
    notices += doubts.about_the_streams(streams, counts)
    notices += doubts.about_repeats(people)
    notices += doubts.about_the_overlap(people, counts)
    if population is None and len(parts) > 1:
        notices += doubts.about_strays(people, ~np.any([sampled, *streams.values()], axis=0))
    return Records(
        data,
        tuple(_account(people, set_aside, sum(unlisted))),
        tuple(notices),
        tally,
    )
