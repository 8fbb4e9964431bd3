"""What the records come to, and the questions to answer before their counts are used."""

from collections.abc import Callable, Sequence
from contextlib import suppress

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from anchorcrc_core import InputError
from anchorcrc_core.analysis.from_counts import require_reviews
from anchorcrc_core.files.import_checks.controls import as_expected
from anchorcrc_core.files.records.roles import Part
from anchorcrc_core.files.records.tabulate import Records
from anchorcrc_core.intake.ending import ended_like
from anchorcrc_core.model.checks import typed_count
from anchorcrc_core.model.notice import Notice
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.presentation.result import analysis_tables, record_tables
from pages.common import buttons, widgets
from pages.common.session import Fields, kept
from pages.draft import undo
from pages.draft.study_draft import Loaded, draft
from pages.panels.records import held_people, how_read


class _Applied(Fields):
    key: str | None = None  # Of the files whose counts were last used.
    is_behind: bool = False  # A round has since been drawn or undone, and they must follow.


applied = _Applied("applied_")


def _is_the_same_review(known: StudyCounts, records: Records, key: str) -> bool:
    return known.draw == records.draw and bool(known.draw or key == applied.key)


def use(records: Records, origin: str, key: str, *, may_stay_ended: bool = True) -> None:
    before = draft.source()
    if may_stay_ended and before and _is_the_same_review(before.data, records, key):
        with suppress(InputError):
            records = ended_like(records, before.data)
    kept = draft.corrections if how_read.were_corrected(records) else None
    with undo.replacing():
        draft.load(Loaded(records.with_its_reading, origin, records))
        draft.corrections = kept or draft.corrections
        if origin == "synthetic":  # Or it could pass for the user's study.
            draft.words.reset()
        # A design that came with one study's draw must not pass to the next study.
        if records.sampling or (before and before.data.draw):
            draft.settings.set(sampling=records.sampling or "simple")
    applied.key = key
    held_people.follow_the_choices()


def totals(records: Records) -> DeltaGenerator:
    """Gives their row, for more to be added to."""
    data = records.data
    everyone = "People, over all periods" if data.is_series else "People"
    shown = {everyone: data.population, "Signals": records.signals, "Reviews": data.reviewed}
    row = st.container(horizontal=True, vertical_alignment="center", gap="medium")
    if_any = {
        "Ineligible": data.without_known.ineligible,
        "Left unread" if data.has_ended else "Pending": data.pending,
    }
    for label, total in (shown | {label: n for label, n in if_any.items() if n}).items():
        if total is not None:
            row.metric(label, f"{total:,}", width="content")
    row.space("stretch")
    return row


def _as_expected(records: Records, row: DeltaGenerator, key: str) -> Records:
    """The two totals that the user may know. The record of a draw knows them already."""
    typed = {
        what: row.text_input(
            f"{what.capitalize()} you expect",
            placeholder="Optional",
            help="Nearly every misreading changes this total, so it is a good check.",
            autocomplete="off",
            width=170,
            **kept(f"expected_{what}_{key}"),
        )
        for what in (() if records.draw else ("people", "reviews"))
    }
    counts = {
        k: typed_count(t, f"The expected number of {k}") for k, t in typed.items() if t.strip()
    }
    return as_expected(records, counts.get("people"), counts.get("reviews"))


def _is_answered(doubt: Notice, key: str) -> bool:
    widgets.notices([doubt])
    # A doubt with other numbers in it is another question.
    return st.checkbox(doubt.if_right or "", **kept(f"sure_{key}_{hash(doubt.message)}"))


def _say_if_behind_the_study(records: Records) -> None:
    """Weeks later, it is easy to drop an old copy of a worksheet, or to forget one."""
    known = draft.own_counts()
    if not (known and known.progress and records.progress and records.draw):
        return
    if not records.draw.follows(known.draw):
        return
    if known.list_changes and not records.list_changes:
        st.warning(
            "The study has used a refreshed list. Add it, or these files will go back to the original.",
            icon=":material/history:",
        )
    if known.list_changes != records.list_changes:
        return
    totals = {
        "reviews": (known.reviewed, records.data.reviewed),
        "settled disagreements": (known.progress.settled, records.progress.settled),
    }
    if more := [f"{had:,} {what}, not {has:,}" for what, (had, has) in totals.items() if had > has]:
        st.warning(
            f"The study is further on than these files: it has {', and '.join(more)}. Add the latest "
            "copy of every worksheet, that of the disagreements included.",
            icon=":material/history:",
        )


def _say_if_the_stop_lapses(records: Records, key: str) -> None:
    known = draft.own_counts()
    if not (known and _is_the_same_review(known, records, key) and records.data.pending):
        return
    try:
        ended_like(records, known)
    except InputError as error:
        st.warning(
            widgets.as_markdown(
                f"Review was stopped, but using these files opens it again. {error}"
            ),
            icon=":material/hourglass_top:",
        )


def checked(records: Records, row: DeltaGenerator, key: str) -> Records | None:
    """The records, once they match the user's totals and every doubt has its answer."""
    _say_if_behind_the_study(records)
    _say_if_the_stop_lapses(records, key)
    try:
        records = _as_expected(records, row, key)
        answers = [_is_answered(n, key) for n in records.warnings if n.if_right]
        widgets.notices(n for n in records.warnings if not n.if_right)
        require_reviews(records.data)
    except InputError as error:
        widgets.problem(error)
        return None
    return records if all(answers) else None


def use_button(records: Records | None, on_click: Callable[[Records], None]) -> None:
    buttons.button(
        "Use these counts",
        on_click,
        records,
        key="use_counts",
        type="primary",
        disabled=records is None,
        help=None if records else "First correct, or confirm, what is questioned below.",
    )


def first_rows(parts: Sequence[Part]) -> None:
    for part in parts:
        widgets.table(record_tables.first_rows_table(part))


def details(records: Records, parts: Sequence[Part]) -> None:
    if draw := records.draw:
        rounds = f" in {len(draw.rounds)} rounds" if draw.rounds[1:] else ""
        st.caption(
            f"The totals match the record of the draw: {draw.drawn:,} of {draw.population:,} people"
            f"{rounds}."
        )
    counts_side, rows_side = st.columns(2, gap="large")
    with counts_side:
        if records.data.cells_alone:
            widgets.table(analysis_tables.counts_table(records.data, draft.labels()))
        else:
            widgets.table(record_tables.sizes_table(records.data))
    with counts_side if parts else rows_side:
        widgets.table(record_tables.account_table(records))
    with rows_side:
        first_rows(parts)
