"""Count people into the study's tables, with an account of every row."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from anchorcrc_core.files.import_checks import (
    draw_checks,
    known_checks,
    reading_checks,
    sampling_checks,
)
from anchorcrc_core.files.records import divisions
from anchorcrc_core.files.records.divisions import Population
from anchorcrc_core.files.records.id_list import IdList
from anchorcrc_core.files.records.linked_rows import LinkedRows
from anchorcrc_core.files.records.listing import ids_of, list_people
from anchorcrc_core.files.records.readings import Readings, readings_in_tables
from anchorcrc_core.files.records.refreshed import Refresh
from anchorcrc_core.files.records.review import (
    LEFT,
    NOT_FOUND,
    PENDING,
    Review,
    review_of,
    with_known_statuses,
)
from anchorcrc_core.files.records.streams import StreamTally
from anchorcrc_core.files.records.subgroups import People
from anchorcrc_core.files.records.tiering import Tiering, Tiers, form_tiers, with_known_tiers
from anchorcrc_core.files.sheets.linking import Positions
from anchorcrc_core.files.sheets.sheet import is_laid_out_as_worksheet
from anchorcrc_core.files.sheets.values import MISSING, listed_values
from anchorcrc_core.model.checks import InputError, listed, quoted
from anchorcrc_core.model.counts import NOT_SIGNALLED, SIGNALLED, UNDIVIDED, CellCounts
from anchorcrc_core.model.draw_record import Draw
from anchorcrc_core.model.imports import Columns, Import, Line, ListChanges
from anchorcrc_core.model.notice import Notice
from anchorcrc_core.model.review import Progress, Tally
from anchorcrc_core.model.study_counts import StudyCounts

_STAMP_LOST = Notice(
    "record_of_draw_missing",
    "These worksheets have lost the record of their draw, as they do in CSV, so the draw cannot be "
    "checked and its design is not known.",
    "Add the study file.",
)


@dataclass(frozen=True, eq=False)
class Records:
    """What :func:`anchorcrc_core.read_records` found. It holds counts only, never an ID.

    Attributes
    ----------
    data : StudyCounts
        Every table's tiers, with their counts.
    account : tuple of (str, int)
        What became of the rows, and which files were left alone.
    warnings : tuple of Notice
        Each with a ``code`` and a ``message``. Doubts about the reading come first.
    sampling : str or None
        The sampling design, if the record of a draw gave it.
    draw : Draw or None
        That record, for the last round.
    columns : Columns
        The columns and the cuts that formed the groups and the tiers.
    list_changes : ListChanges or None
        With a refreshed list: how many ``joined`` and ``left``, ``signals_gained`` and ``signals_lost``.

    Examples
    --------
    >>> import pandas as pd
    >>> from anchorcrc_core import read_records
    >>> table = pd.DataFrame({"flag": [1, 1, 0, 0], "chart": ["yes", "", "no", ""]})
    >>> records = read_records(table, signal="flag", result="chart")
    >>> records.counts.as_tuple(), records.signals
    ((1, 0, 0, 1, 1, 1), 2)
    """

    data: StudyCounts
    account: tuple[tuple[str, int], ...]
    warnings: tuple[Notice, ...]
    _tally: StreamTally = field(repr=False)
    _all_listed: bool = field(repr=False)
    sampling: str | None = None
    draw: Draw | None = field(default=None, repr=False)
    columns: Columns = field(default_factory=Columns, repr=False)
    progress: Progress | None = field(default=None, repr=False)
    _lines: tuple[Line, ...] = field(default=(), repr=False)
    list_changes: ListChanges | None = field(default=None, repr=False)
    _left_alone: tuple[str, ...] = field(default=(), repr=False)

    @property
    def counts(self) -> CellCounts | None:
        """The six counts. With groups, periods or tiers they are pooled, for display only.

        None if a tier lies on both sides of the signal, or if there is no signal.
        """
        return self.data.cells

    @property
    def with_its_reading(self) -> StudyCounts:
        return replace(
            self.data,
            imported=Import(
                self.columns, self.warnings, self.progress, self._lines, self.list_changes
            ),
        )

    @property
    def groups(self) -> dict[str, CellCounts | None] | None:
        """Each group's six counts."""
        data = self.data
        return {label: table.cells for label, table in data.items()} if data.is_total else None

    @property
    def signals(self) -> int | None:
        """How many people any stream signalled."""
        tally = self._tally
        return int(tally.people[tally.pattern > 0].sum()) if tally.names else None


def _account(people: LinkedRows, review: Review, unlisted: int) -> Iterator[tuple[str, int]]:
    for (sheet, roles), kept, decoded in zip(
        people.parts, people.kept, people.decoded, strict=True
    ):
        yield f"Rows read from {quoted(sheet.name)} ({sheet.how_read})", len(kept)
        if ignored := int((~kept).sum()):
            yield "– ignored, being empty or a note", ignored
        for column in roles.signals:
            if blank := int((decoded[column] == MISSING).sum()):
                yield f"– with {quoted(column)} missing, which is no signal", blank
    in_periods = people.column("period") is not None
    same = "ID and period" if in_periods else "ID"
    yield f"Rows merged into another with the same {same}", len(people.person) - people.count
    yield "People listed, once for each period" if in_periods else "People listed", people.count
    yield from review.set_aside.items()
    if unlisted:
        yield "People not listed, so neither signalled nor sampled", unlisted


def _progress(people: LinkedRows, review: Review, tiers: Tiers | None) -> Progress:
    names, tier = (
        (tiers.names, tiers.tier) if tiers else ([SIGNALLED, NOT_SIGNALLED], ~people.signalled)
    )
    kinds = (
        review.reviewed,
        review.unsure,
        (review.status == NOT_FOUND) & ~review.unsure,
        review.status == PENDING,
    )
    counts = (np.bincount(tier[kind], minlength=len(names)).tolist() for kind in kinds)
    tallies = tuple(tally for tally in map(Tally, names, *counts) if tally.drawn)
    return Progress(
        tallies,
        two_readings=review.two_readings,
        eligibility_disputed=review.eligibility_disputed,
        unsettled=int(review.unsettled.sum()),
        second_readings_pending=review.second_readings_pending,
    )


def _columns(people: LinkedRows, tiers: Tiers | None) -> Columns:
    used = tiers.tiering if tiers else Tiering()
    signals = tuple(dict.fromkeys(column for _, roles in people.parts for column in roles.signals))
    tables = [roles for _, roles in people.parts if not roles.is_returned]
    named: dict[str, Any] = {
        role: next(filter(None, (getattr(roles, role) for roles in tables)), None)
        for role in ("id", "group", "period", "result", "sampled", "known")
    }
    columns = Columns(
        signals=signals,
        tier=used.column,
        cuts=used.cuts,
        by_stream=used.by_stream,
        **named,
    )
    return columns._replace(values=listed_values(people.signal_maps, columns.with_codes))


def _import_checks(
    people: LinkedRows, review: Review, size: int, size_given: bool
) -> Iterator[Notice]:
    yield from reading_checks.about_other_sheets(people)
    yield from reading_checks.about_the_sample(people, review, size)
    yield from reading_checks.about_the_size(people, review, size, size_given)
    yield from reading_checks.about_the_streams(people, size)
    yield from reading_checks.about_repeats(people)
    yield from reading_checks.about_merged_periods(people)
    yield from reading_checks.about_the_overlap(people, review, size)


class Counted(NamedTuple):
    """The counts, and the people behind them. ``listed`` needs everyone to be listed with an ID."""

    records: Records
    listed: IdList | None
    people: People
    readings: Readings
    refresh: Refresh | None


def _tier_positions(
    people: LinkedRows, division: divisions.Division, tiers: Tiers | None, status: Positions
) -> Positions:
    """Of declared tiers, a table has only those that hold someone."""
    if tiers is None:
        return np.asarray(2 * division.table + ~people.signalled)
    key = division.table * len(tiers.names) + tiers.tier
    return np.asarray((np.cumsum(np.bincount(key, status != LEFT) > 0) - 1)[key].clip(0))


def _against_the_draw(
    records: Records, people: LinkedRows, review: Review, draw: Draw, *, are_people_matched: bool
) -> Records:
    """With the design that the record gives, and without the doubts that it settles."""
    data, files, notices = (
        records.data.without_known,
        listed(people.rows.names),
        [*records.warnings],
    )
    draw_checks.check_totals(data, draw, files)
    if people.ids is not None and not (data.is_series or are_people_matched):
        is_open = people.known == MISSING
        ids, sampled = ids_of(people)[is_open], review.sampled[is_open]
        notices += draw_checks.check_people(
            ids, sampled, draw, files, all_listed=records._all_listed
        )
    design, doubt = draw_checks.sampling_design(data, draw, records.columns.tier, files)
    # The record's totals would differ if these questions were founded.
    standing = (
        notice
        for notice in filter(None, [*notices, doubt])
        if notice.code != "everyone_seems_reviewed"
        and (not records._all_listed or notice.entry.settled_by != "people")
    )
    return replace(records, warnings=tuple(standing), sampling=design)


def count_people(
    rows: LinkedRows,
    population: Population = None,
    tiering: Tiering | None = None,
    draw: Draw | None = None,
    *,
    in_progress: bool = False,
    handed_out: Readings | None = None,
    third_readers: Collection[str] = (),
    refreshed: LinkedRows | None = None,
    left_because: str | None = None,
) -> Counted:
    """``handed_out`` are the readings of anchorcrc's worksheets. Those in other tables are added.

    ``refreshed`` has the same rows, and then those of a later list.
    """
    tiering = tiering or Tiering()
    people, division = divisions.divide(rows)
    readings = readings_in_tables(people, third_readers) + (handed_out or Readings.of([]))
    unlisted = divisions.unlisted(people, division, population)
    has_lost_stamps = not draw and any(is_laid_out_as_worksheet(s) for s, _ in people.parts)
    try:
        review = review_of(people, readings, people.count + sum(unlisted), in_progress=in_progress)
    except InputError as error:
        if has_lost_stamps:  # Two readers' disagreement then looks like a mistake.
            raise InputError(f"{_STAMP_LOST.message} Without it: {error}") from None
        raise
    if draw and population is None and not (handed_out or any(review.is_registry)):
        population = max(draw.population + int((people.known != MISSING).sum()), people.count)
        unlisted = divisions.unlisted(people, division, population)
        review = review_of(people, readings, population, in_progress=in_progress)
    if all_listed := not any(unlisted):
        known_checks.refuse_if_all_are_known(people)
    declared = form_tiers(people, tiering, has_unlisted=not all_listed)
    if not (declared or people.streams):  # Signals that are not known must not read as none.
        declared = Tiers([UNDIVIDED], np.zeros(people.count, dtype=np.intp), 0, tiering)
    tiers = with_known_tiers(people, declared)

    def counts_of(status: Positions) -> tuple[StudyCounts, StreamTally]:
        tally = StreamTally.of(people, division.table, tiers, status, unlisted)
        tables = tuple(tally.by_tier(tiers.names) if tiers else tally.by_signal())
        shape = division.by, tuple(division.labels), tables
        streams = tally.by_stream() if len(tally.names) > 1 else None
        data = StudyCounts(*shape, draw=draw, no_overlap=True, within=division.within)
        return replace(data, streams=streams), tally

    data, tally = counts_of(status := with_known_statuses(review.status, people.known))
    rates = sampling_checks.Rates(people, division, tiers, review.sampled, unlisted)
    notices = (
        *people.notices,
        *_import_checks(people, review, data.population, population is not None),
        *(() if draw else sampling_checks.about_undeclared_tiers(people, rates, tiers)),
        *review.notices,
        *known_checks.about_known_results(people, readings),
        *sampling_checks.about_reused_reviews(people, division, rates),
        *[_STAMP_LOST] * has_lost_stamps,
    )
    account, columns = tuple(_account(people, review, sum(unlisted))), _columns(people, tiers)
    records = Records(data, account, notices, tally, all_listed, draw=draw, columns=columns)
    if draw:  # Worksheets were matched with their draw as they were read.
        is_matched = bool(handed_out and draw.is_all_handed_out)
        records = _against_the_draw(records, people, review, draw, are_people_matched=is_matched)
    can_draw = people.ids is not None and all_listed and not data.is_series
    frame = list_people(people, division, declared, review.sampled) if can_draw else None

    if refreshed and not can_draw:
        raise InputError(
            "A refreshed list is compared with the original, so that must list everyone, with an ID, "
            "for a single period."
        )
    if refresh := Refresh(people, review, refreshed, left_because) if refreshed else None:
        data, tally = counts_of(status := refresh.applied_to(status))
        review, notices = refresh.review_now, (*records.warnings, *refresh.notices)
        records = replace(
            records,
            data=data,
            _tally=tally,
            warnings=notices,
            list_changes=refresh.changes,
            account=(*account, *refresh.account),
        )
    is_followed = (
        handed_out
        or data.pending
        or data.ineligible
        or review.unsure.any()
        or any(review.two_readings)
    )
    records = replace(
        records,
        warnings=tuple(sorted(records.warnings, key=lambda notice: not notice.if_right)),
        progress=_progress(people, review, tiers) if is_followed else None,
    )
    find_tiers = partial(_tier_positions, people, division, tiers, status)
    to_report_by = refresh.to_report_by if refresh else people
    return Counted(
        records,
        frame,
        People(to_report_by, find_tiers, review, status, all_listed),
        readings,
        refresh,
    )
