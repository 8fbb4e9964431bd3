"""How the files were read: a line for each column in use, and under it the way to put it right."""

from html import escape

import streamlit as st

from anchorcrc_core import InputError
from anchorcrc_core.files.questions import Question
from anchorcrc_core.files.records.tabulate import Records
from anchorcrc_core.intake.intake import Intake
from anchorcrc_core.intake.lines import PARTS, columns_in_use, meanings_in
from anchorcrc_core.model.corrections import UNCORRECTED
from anchorcrc_core.model.imports import Line
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.presentation.result.reading_section import AGE, PERIOD, REPORTED_BY, lines
from pages.common import buttons, widgets
from pages.common.session import Fields
from pages.draft.study_draft import draft
from pages.panels.records import correcting

_JOIN = "Type another name to rename a value, or the same name beside several to join them."


class _Panel(Fields):
    correcting: tuple[str, str] | None = None  # The column and the part whose controls are shown.
    corrected_lines: tuple[Line, ...] = ()  # Those on screen when a correction was last possible.


_panel = _Panel("how_read_")


def were_corrected(records: Records) -> bool:
    """Corrections to these very records outlast the study that they replace."""
    return records._lines == _panel.corrected_lines


def offer_to_undo() -> None:
    if draft.corrections:
        buttons.button("Undo my corrections", lambda: draft.update(corrections=UNCORRECTED))


def _controls(line: Line, data: StudyCounts, intake: Intake | None) -> None:
    if line.part == PERIOD:
        correcting.periods(data)
    if intake is None:
        return
    people, rows = intake.people, intake.people.rows
    for (role, column), sheets in columns_in_use(rows).items():
        is_own = column == line.column and line.part.startswith(PARTS[role])
        if is_own and column in rows.decoded[sheets[0]] and role != "tier":
            correcting.answers(
                column, meanings_in(rows, column, sheets), is_result="result" in role
            )
            return
    if line.part == AGE:
        correcting.ages(line.column, people)
    elif line.part != PERIOD or not data.timeline.doubt:
        correcting.names(line.column, people, _JOIN)


def _line(line: Line, data: StudyCounts, intake: Intake | None, *, is_in_doubt: bool) -> None:
    is_open = is_in_doubt or _panel.correcting == line[:2]
    can_correct = line.part == PERIOD or (intake and not line.part.startswith(PARTS["id"]))
    with st.container(horizontal=True, vertical_alignment="center", key=f"as_read_{line[:2]}"):
        column, part, words = map(escape, line)
        st.html(f'<p class="as-read"><b>{column}</b> <span>{part}</span> {words}</p>')
        if can_correct and not is_in_doubt:
            buttons.button(
                "Done" if is_open else "Correct",
                lambda: _panel.update(correcting=None if is_open else line[:2]),
                key=f"correct_{line[:2]}",
                type="tertiary",
                icon=":material/check:" if is_open else ":material/edit:",
            )
    if can_correct and is_open:
        _panel.corrected_lines = data.imported.lines if data.imported else ()
        with st.container(border=True, gap="xsmall"):
            _controls(line, data, intake)


def _spellings(data: StudyCounts, intake: Intake) -> None:
    people = intake.people.corrected(draft.corrections)
    for subgroup in data.subgroups.columns if data.subgroups else ():
        if data.subgroups and subgroup.column != data.subgroups.age:
            correcting.spellings(subgroup.column, people.spellings_in_doubt(subgroup))


def show(data: StudyCounts, intake: Intake | None, refusal: InputError | None = None) -> None:
    """``intake`` is None once the files are gone. ``refusal`` is why a column could not be read."""
    if not (shown := lines(data)):
        return
    if refusal and intake and not data.subgroups:  # They have no line yet, but need their controls.
        asked = draft.report
        shown += [Line(column, REPORTED_BY, "") for column in asked.columns if column != asked.age]
        shown += [Line(asked.age, AGE, "")] if asked.age else []
    warnings = {notice.code for notice in data.subgroups.warnings} if data.subgroups else set()
    in_doubt = {
        PERIOD: bool(data.timeline.doubt),
        AGE: isinstance(refusal, Question) or "ages_in_doubt" in warnings,
    }
    is_open = bool(
        refusal or warnings or any(in_doubt.values()) or draft.corrections or _panel.correcting
    )
    title = "How your files were read" if data.imported else "How the periods were read"
    with st.expander(title, is_open), st.container(gap="xsmall"):
        if refusal:
            widgets.problem(InputError(refusal.doubt) if isinstance(refusal, Question) else refusal)
        if intake and "levels_alike" in warnings:
            _spellings(data, intake)
        for line in shown:
            _line(line, data, intake, is_in_doubt=in_doubt.get(line.part, False))
        if intake:
            offer_to_undo()
        elif data.imported:
            st.caption("To correct a column's values, load the records again.")
