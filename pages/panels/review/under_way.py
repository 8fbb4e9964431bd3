"""A review that has begun: its totals, the one thing to do next, and the rest under tabs."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from html import escape

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from anchorcrc_core import InputError
from anchorcrc_core.analysis.from_counts import analyze_counts
from anchorcrc_core.analysis.review_status import ReviewStatus
from anchorcrc_core.analysis.settings import Settings
from anchorcrc_core.files.records.id_list import IdList
from anchorcrc_core.files.records.tabulate import Records
from anchorcrc_core.intake.ending import as_stopped
from anchorcrc_core.intake.intake import Intake
from anchorcrc_core.model.draw_record import Draw
from anchorcrc_core.model.review import Assignment, typed_names
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.planning.next_round import NextRound, RoundForecast
from anchorcrc_core.presentation.result.result_sections import answer_block
from anchorcrc_core.presentation.review.progress import (
    USE_THE_COUNTS,
    ReviewProgress,
    hand_out_step,
)
from anchorcrc_core.review.expected import expected_worksheets
from pages.common import buttons, widgets
from pages.common.session import kept, remembered, value_of
from pages.draft import undo
from pages.draft.study_draft import draft
from pages.panels.records import record_preview
from pages.panels.records.reading import Reading
from pages.panels.review import changes, further_round, handing_out, progress_view


def _say(words: str) -> DeltaGenerator:
    """Gives the row, for the button that does it."""
    row = st.container(key="next_step", horizontal=True, vertical_alignment="center")
    row.html(f'<p class="lead" role="status"><b>Next:</b> {escape(words)}</p>')
    return row


def _as_reported(data: StudyCounts) -> ReviewStatus | None:
    """With the interval that these counts have, or will have once they are used."""
    if data == draft.own_counts():
        return draft.result().review
    chosen = draft.settings.read()
    sampling = "simple" if not data.draw or data.draw.sampling == "simple" else "by_signal"
    names = ("confidence_level", "draws", "seed", "headline")
    settings = Settings(sampling=sampling, **{name: getattr(chosen, name) for name in names})
    return remembered(
        "as_reported", (data, settings), lambda: analyze_counts(data, settings).review
    )


def _progress(data: StudyCounts, intake: Intake | None = None) -> ReviewProgress:
    to_settle = len(sheet.ids) if intake and (sheet := intake.disagreements) else 0
    missing = intake.returns.missing() if intake and intake.returns else ""
    status = ReviewStatus(data)
    with suppress(InputError):  # The Estimate page says what is wrong with a setting.
        status = _as_reported(data) or status
    return ReviewProgress(status, to_settle, missing)


def _without_new_worksheets(intake: Intake) -> Records:
    """Those that have yet to go out are not missing."""
    records = intake.records
    if not (intake.returns and (new := intake.yet_to_go_out)):
        return records
    others = (notice for notice in records.warnings if notice.code != "worksheet_missing")
    earlier = intake.returns.about_missing([each.slot for each in new])
    return replace(records, warnings=(*others, *earlier))


def _estimate() -> None:
    with suppress(InputError):
        answer = answer_block(draft.result(), draft.labels())
        with st.container(horizontal=True, vertical_alignment="center"):
            widgets.text(answer.sentence, "finding")
            st.page_link(
                "pages/estimate.py", label="See the full result", icon=":material/arrow_forward:"
            )


def _take_back(draw: Draw, on_file: Draw | None = None) -> None:
    """What has been done since the record that the files hold."""
    is_hand_over = on_file and on_file.rounds == draw.rounds
    before = on_file if is_hand_over else draw.earlier

    def take_back() -> None:
        with undo.replacing():
            rounds = draw.rounds if is_hand_over else draw.rounds[:-1]
            draft.update(draw=before, rounds=rounds if rounds[1:] else ())
        record_preview.applied.is_behind = bool(is_hand_over or draw.rounds[1:])

    buttons.button(
        "Undo this hand-over" if is_hand_over else "Undo this draw",
        take_back,
        type="tertiary",
        help="Only if nobody has begun on its worksheets.",
    )


def _is_in_use(records: Records) -> bool:
    with suppress(InputError):
        counts = draft.counts()
        return (counts.tables, counts.draw, counts.progress, counts.list_changes) == (
            records.data.tables,
            records.draw,
            records.progress,
            records.list_changes,
        )
    return False


def _draw_the_next_round(read: Reading, records: Records, size: int, *, is_next: bool) -> None:
    """With the last round's seed, and the same share read twice."""
    if not (size and (draw := records.draw) and further_round.is_stampable(read)):
        return
    last = draw.next_assignment
    usual = "" if last.reviewers == Assignment().reviewers else ", ".join(last.reviewers)
    with st.container(horizontal=True, vertical_alignment="bottom", width="content"):
        handing_out.reviewers_field(width=260, **kept(key := f"next_{draw.drawn}_{usual}", usual))
        is_pressed = buttons.pressed(
            f"Draw {size:,} more", type="primary" if is_next else "secondary", key="one_click"
        )
    if is_pressed:
        names = typed_names(value_of(key))
        twice = draw.assignment.read_twice * size / draw.rounds[-1] if draw.assignment else 0
        assignment = replace(last, reviewers=names, read_twice=round(twice) if names[1:] else 0)
        record_preview.use(records, read.dropped.origin, read.dropped.key)
        more = NextRound(RoundForecast(records.data, draft.settings.read().confidence_level), size)
        further_round.draw(more, read.intake, assignment, draw.seed)


def _next_step(
    read: Reading, progress: ReviewProgress, checked: Records | None, *, is_in_use: bool
) -> None:
    intake, dropped = read.intake, read.dropped
    new = [] if progress.status.data.has_ended else intake.yet_to_go_out
    step = hand_out_step(new) if new else progress.next_step
    if step.action == "report" and not is_in_use:
        step = USE_THE_COUNTS
    with _say(step.words):
        if step.action == "hand_out":
            handing_out.download(new, is_next=True)
            if dropped.draw and not dropped.contents.is_draw_on_file:
                _take_back(dropped.draw, dropped.contents.opened.draw)
        elif step.action == "settle" and (worksheet := intake.disagreements):
            handing_out.download_disagreements(worksheet, is_next=True)
        elif checked and step.action == "stop":
            stopped = as_stopped(checked), dropped.origin, dropped.key
            buttons.button("Stop here", record_preview.use, *stopped, type="primary")
        elif checked and step.action in ("read", "draw"):
            _draw_the_next_round(
                read, checked, progress.round_to_draw, is_next=step.action == "draw"
            )


def _files(read: Reading) -> None:
    read.show_how_read()
    read.offer_divisions()
    with st.container(horizontal=True):
        for worksheets in read.intake.rounds:
            handing_out.download(worksheets, is_next=False)
    record_preview.details(read.intake.records, read.parts)


def from_files(read: Reading | None) -> None:
    if read is None:
        return
    intake, dropped = read.intake, read.dropped
    records, use = (
        intake.records,
        partial(record_preview.use, origin=dropped.origin, key=dropped.key),
    )
    is_in_use, known = _is_in_use(records), draft.own_counts()
    if record_preview.applied.is_behind:
        record_preview.applied.reset("is_behind")
        use(records)
        st.rerun()
    is_further_on = (
        known
        and known.draw == records.draw
        and known.reviewed > records.data.reviewed
        and known.list_changes == records.list_changes
    )
    if records.draw and intake.awaits_handing_out and is_further_on:
        without_files(records.draw, "Add the worksheets that have come back.")
        return
    data = draft.counts() if is_in_use else records.with_its_reading
    row, step_place, checked = (
        record_preview.totals(replace(records, data=data)),
        st.container(),
        None,
    )
    if data.reviewed:
        checked = (
            record_preview.checked(_without_new_worksheets(intake), row, dropped.key) and records
        )
    with row:
        if data.has_ended:
            buttons.button("Go on reviewing", partial(use, may_stay_ended=False), records)
        elif data.reviewed and not is_in_use:
            record_preview.use_button(checked, use)
    progress = _progress(data, intake)
    with step_place:
        _next_step(read, progress, checked, is_in_use=is_in_use)
        if is_in_use:
            _estimate()
    views = {"Progress": partial(progress_view.show, progress, intake)}
    if is_in_use:
        views["Review more"] = partial(further_round.show, read, progress.round_to_draw)
    views["If things change"] = partial(changes.show, read, checked, data)
    widgets.tabs("under_way_tab", views | {"Files": partial(_files, read)})


def without_files(
    draw: Draw,
    words: str = "Drop the registry's list above, with any worksheets that have come back.",
) -> None:
    """The study on screen knows its draw, and perhaps its counts, but not who was drawn."""
    counts = draft.own_counts()
    has_no_list = draw.columns and draw.columns.id is None and not draw.earlier and not counts
    sheets = []
    if has_no_list:
        numbers = IdList.of(draw.population)
        sheets = remembered("numbered", draw, lambda: expected_worksheets(draw, numbers))
    with _say(hand_out_step(sheets).words if sheets else words):
        if sheets:
            handing_out.download(sheets, is_next=True)
        if not counts:
            _take_back(draw)
    if counts and counts.is_as_drawn:
        _estimate()
        views = {
            "Progress": partial(progress_view.show, progress := _progress(counts), None),
            "Review more": partial(further_round.show, None, progress.round_to_draw),
        }
        widgets.tabs("under_way_tab", views)
