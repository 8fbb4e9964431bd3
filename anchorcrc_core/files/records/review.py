"""Who was sampled, and what their review found."""

from dataclasses import dataclass

import numpy as np

from anchorcrc_core.files.cells.linking import Positions
from anchorcrc_core.files.cells.values import LOST, NO, YES
from anchorcrc_core.files.import_checks.empty_columns import NO_COLOURS, about_empty_columns
from anchorcrc_core.files.records.people import People
from anchorcrc_core.files.records.registry import registry_files
from anchorcrc_core.model.checks import InputError, quoted
from anchorcrc_core.model.counts import BoolArray
from anchorcrc_core.model.notice import Notice

CASE, NOT_A_CASE, NOT_SAMPLED, NOT_FOUND = range(4)  # In the order of a Tier's counts.


@dataclass(frozen=True, eq=False)
class Review:
    status: Positions
    is_registry: list[bool]  # For each file.
    set_aside: dict[str, int]
    notices: list[Notice]

    @property
    def sampled(self) -> BoolArray:
        return np.asarray(self.status != NOT_SAMPLED)

    @property
    def reviewed(self) -> BoolArray:
        return self.status <= NOT_A_CASE


def _marked(people: People, column: str, answered: BoolArray) -> BoolArray:
    marked = people.anyone(people.codes("sampled") == YES)
    if answered.any() and not marked.any():
        raise InputError(
            f"{answered.sum():,} people have a result, yet nobody is marked as sampled in "
            f"{quoted(column)} ({people.where(answered)}). Fill that column in; or, if exactly "
            f"those people are the random sample, do not name it. {NO_COLOURS}."
        )
    return marked


def review_of(people: People, size: int) -> Review:
    """``size`` is that of the registry, with the people whom no file lists."""
    results, result = people.codes("result"), quoted(people.column("result"))
    case, not_case, lost = (people.anyone(results == code) for code in (YES, NO, LOST))
    answered, marker = case | not_case, people.column("sampled")
    sampled = _marked(people, marker, answered) if marker else answered | lost
    is_registry = registry_files(people.members, people.signalled, sampled, size)
    for (_, roles), listed, whole in zip(people.parts, people.members, is_registry, strict=True):
        # A file of results alone is the sample itself, unless it is the registry.
        if not marker and roles.result and not (roles.signals or roles.tier or whole):
            sampled = sampled | listed
    filled = (results == YES) | (results == NO)
    people.refuse_conflicts(case & not_case & sampled, filled, "review results")
    status = np.select([~sampled, case, not_case], [NOT_SAMPLED, CASE, NOT_A_CASE], NOT_FOUND)

    outside = (case if people.blank_result_is_no else answered) & ~sampled
    blank = (status == NOT_FOUND) & ~lost
    notices = list(about_empty_columns(people, sampled, answered | lost))
    if outside.any():
        message = (
            f"{outside.sum():,} people outside the sample have a result in {result} "
            f"({(outside & case).sum():,} positive). Only the random sample is anchor data, so "
            f"they count as not reviewed. Check that {quoted(marker)} marks the sample correctly."
        )
        notices.append(Notice("results_outside_sample", message))
    if blank.any():
        message = (
            f"{blank.sum():,} sampled people have no result in {result}, and count as charts not "
            "found. If non-response is related to being a case, the estimate is biased; try to "
            "complete them."
        )
        notices.append(Notice("non_response", message))
    set_aside = {
        "– with a result but outside the sample, so not reviewed": outside,
        "– sampled but without a result, so not reviewed": blank,
        "– sampled, but the chart was not found": (status == NOT_FOUND) & lost,
    }
    counts = {what: int(who.sum()) for what, who in set_aside.items() if who.any()}
    return Review(status, is_registry, counts, notices)
