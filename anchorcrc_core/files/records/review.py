"""Who was sampled, and what their review found."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import compress

import numpy as np

from anchorcrc_core.files.import_checks.empty_columns import NO_COLOURS, about_empty_columns
from anchorcrc_core.files.records.linked_rows import LinkedRows
from anchorcrc_core.files.records.readings import (
    FIRST_READING,
    NOWHERE,
    SECOND_READING,
    THIRD_READING,
    Readings,
    disagree,
    is_a_finding,
    verdicts,
)
from anchorcrc_core.files.records.registry import registry_files
from anchorcrc_core.files.sheets.linking import Positions
from anchorcrc_core.files.sheets.sheet import is_laid_out_as_worksheet
from anchorcrc_core.files.sheets.values import (
    INELIGIBLE,
    LOST,
    MISSING,
    NO,
    UNREAD,
    UNSURE,
    YES,
    Codes,
)
from anchorcrc_core.model.checks import InputError, plural, quoted
from anchorcrc_core.model.counts import BoolArray
from anchorcrc_core.model.notice import Notice
from anchorcrc_core.model.review import TwoReadings

CASE, NOT_A_CASE, NOT_ELIGIBLE, NOT_SAMPLED, NOT_FOUND, PENDING = STATUSES = range(6)
LEFT = len(STATUSES)  # Removed from the list since the draw, and so in no count.


@dataclass(frozen=True, eq=False)
class Review:
    """Each person's status, and the three readings behind it."""

    status: Positions
    first: Codes
    second: Codes
    third: Codes
    is_registry: list[bool]  # For each file.
    set_aside: dict[str, int]
    notices: list[Notice]
    unsure: BoolArray

    @property
    def sampled(self) -> BoolArray:
        return np.asarray(self.status != NOT_SAMPLED)

    @property
    def reviewed(self) -> BoolArray:
        return self.status <= NOT_ELIGIBLE

    @property
    def two_readings(self) -> TwoReadings:
        """On who is a case, which the ineligible are not."""
        twice = is_a_finding(self.first) & is_a_finding(self.second)
        first, second = self.first[twice] == YES, self.second[twice] == YES
        sides = (True, False)
        return TwoReadings(
            *(int(((first == a) & (second == b)).sum()) for a in sides for b in sides)
        )

    @property
    def eligibility_disputed(self) -> int:
        """Of the charts that neither reader found to be a case."""
        return int(disagree(self.first, self.second).sum()) - self.two_readings.disagreements

    @property
    def unsettled(self) -> BoolArray:
        return disagree(self.first, self.second) & ~is_a_finding(self.third)

    @property
    def needs_a_third(self) -> BoolArray:
        """The disagreements that no third reader has seen."""
        return np.asarray(self.unsettled & np.isin(self.third, (MISSING, UNREAD)))

    @property
    def second_readings_pending(self) -> int:
        """Of charts that one of their two reviewers has done."""
        return int(
            (((self.first == UNREAD) | (self.second == UNREAD)) & (self.status != PENDING)).sum()
        )


def with_known_statuses(status: Positions, known: Positions) -> Positions:
    if (known == MISSING).all():
        return status
    found = [known == code for code in (YES, NO, INELIGIBLE)]
    return np.select(found, [CASE, NOT_A_CASE, NOT_ELIGIBLE], status)


def _who(people: LinkedRows, readings: Readings, which: BoolArray) -> BoolArray:
    return np.bincount(readings.person[which], minlength=people.count) > 0


def _marked(people: LinkedRows, column: str, answered: BoolArray) -> BoolArray:
    marked = people.anyone(people.codes("sampled") == YES)
    if answered.any() and not marked.any():
        raise InputError(
            f"{plural(answered.sum(), 'person has', 'people have')} a result, yet nobody is "
            f"marked as sampled in {quoted(column)} ({people.where(answered)}). Fill that column in; "
            f"or, if exactly those people are the random sample, do not name it. {NO_COLOURS}."
        )
    return marked


def who_was_sampled(
    people: LinkedRows, readings: Readings, size: int
) -> tuple[BoolArray, list[bool]]:
    """Also gives, for each file, whether it lists the registry."""
    marker, handed_out = people.column("sampled"), readings.worksheet != NOWHERE
    in_tables = ~handed_out & (readings.turn != THIRD_READING)
    sampled = _who(people, readings, handed_out)
    if marker:
        answered = _who(people, readings, in_tables & is_a_finding(readings.answer)) & ~sampled
        sampled |= _marked(people, marker, answered)
    else:
        sampled |= _who(people, readings, in_tables)
    is_registry = registry_files(people.members, people.signalled, sampled, size)
    for (_, roles), listed, whole in zip(people.parts, people.members, is_registry, strict=True):
        # A file of results alone is the sample itself, unless it is the registry.
        if roles.result and not (
            marker or roles.is_returned or roles.signals or roles.tier or whole
        ):
            sampled |= listed
    return sampled, is_registry


def _about_third_readings(
    people: LinkedRows, readings: Readings, disputed: BoolArray, verdict: Codes
) -> Iterator[Notice]:
    third = (readings.turn == THIRD_READING) & is_a_finding(readings.answer)
    rows, person, answer = readings.row[third], readings.person[third], readings.answer[third]
    # REDCap's merged record repeats two readings that agree.
    is_merged = np.isin(people.rows.sheet[rows], people.rows.sheet[people.reading > 0])
    if len(rows := rows[~disputed[person] & ~(is_merged & (answer == verdict[person]))]):
        yield Notice(
            "third_reading_not_counted",
            f"The third reading of {plural(len(rows), 'chart')} was not counted "
            f"({people.rows.describe(rows)}). It settles only a chart whose two readings disagree; "
            "where they agree, or there is just one, that reading stands.",
        )


def review_of(
    people: LinkedRows, readings: Readings, size: int, *, in_progress: bool = False
) -> Review:
    """``size`` is that of the registry, with the people whom no file lists.

    While review is ``in_progress``, a sampled person without a result is pending, and not lost.
    """
    result, marker = quoted(people.column("result")), people.column("sampled")
    case, not_case, ineligible, lost, unsure, unread = (
        _who(people, readings, (readings.answer == code) & (readings.turn != THIRD_READING))
        for code in (YES, NO, INELIGIBLE, LOST, UNSURE, UNREAD)
    )
    answered = case | not_case | ineligible
    has_entry = answered | lost | unsure | unread
    sampled, is_registry = who_was_sampled(people, readings, size)
    sampled &= (is_open := people.known == MISSING)
    first, second = (readings.answers(t, people, sampled) for t in (FIRST_READING, SECOND_READING))
    third = readings.answers(THIRD_READING, people, disputed := disagree(first, second))
    verdict = verdicts(first, second, third)
    for listed in compress(people.members, (is_laid_out_as_worksheet(s) for s, _ in people.parts)):
        unread = unread | listed
    status = np.select(
        [
            ~sampled,
            verdict == YES,
            verdict == NO,
            verdict == INELIGIBLE,
            lost | unsure,
            unread | in_progress,
        ],
        [NOT_SAMPLED, CASE, NOT_A_CASE, NOT_ELIGIBLE, NOT_FOUND, PENDING],
        NOT_FOUND,
    )
    unsure &= status == NOT_FOUND

    outside = (case if people.blank_result_is_no else answered) & ~sampled & is_open
    blank = (status == NOT_FOUND) & ~has_entry
    notices = [
        *about_empty_columns(people, sampled, has_entry),
        *_about_third_readings(people, readings, disputed, verdict),
    ]
    if outside.any():
        who = plural(
            outside.sum(), "person outside the sample has", "people outside the sample have"
        )
        notice = Notice(
            "results_outside_sample",
            f"{who} a result in {result} ({(outside & case).sum():,} positive). Only the random "
            "sample is anchor data, so they count as not reviewed.",
            f"Check that {quoted(marker)} marks the sample correctly.",
        )
        notices.append(notice)
    if blank.any():
        notice = Notice(
            "non_response",
            f"{plural(blank.sum(), 'sampled person has', 'sampled people have')} no result in "
            f"{result}. Such charts count as not found. If non-response is related to being a case, the "
            "estimate is biased.",
            "Try to complete them, or say that review is still going on.",
        )
        notices.append(notice)
    set_aside = {
        "– whose status was known before the draw": ~is_open,
        "– with a result but outside the sample, so not reviewed": outside,
        "– reviewed, and found ineligible": status == NOT_ELIGIBLE,
        "– sampled but without a result, so not reviewed": blank,
        "– sampled, but the chart was not found": (status == NOT_FOUND) & lost & ~unsure,
        "– sampled, but the reviewer was unsure": unsure,
        "– sampled, and yet to be read": status == PENDING,
    }
    counts = {what: int(who.sum()) for what, who in set_aside.items() if who.any()}
    return Review(status, first, second, third, is_registry, counts, notices, unsure)
