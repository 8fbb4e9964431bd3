"""From dropped files to their counts, by whichever way they need."""

from typing import NamedTuple

import streamlit as st

from anchorcrc_core import InputError
from anchorcrc_core.files.records.roles import Part
from anchorcrc_core.review.intake import Intake
from anchorcrc_core.review.take_in import is_handed_out
from pages.common import widgets
from pages.panels.records import dropped_files, other_files, own_files, record_preview, roster
from pages.panels.records.dropped_files import Dropped


class Reading(NamedTuple):
    dropped: Dropped
    intake: Intake
    parts: list[Part]  # Only of files whose columns had to be confirmed.
    is_draw_on_file: bool = True

    def offer_divisions(self) -> None:
        if self.dropped.draw and not self.parts:
            with st.expander("Groups and tiers"):
                own_files.division_pickers(self.dropped, self.dropped.draw)


def _noted(read: Reading) -> Reading:
    roster.note_reading(read.intake.records.data, read.intake.roster)
    return read


def of_own_files(given: Dropped) -> Reading | None:
    """None, with the reason on the page, if they cannot be read."""
    dropped = dropped_files.with_the_studys_draw(given)
    assert dropped.draw
    try:
        return _noted(
            Reading(dropped, own_files.read(dropped, dropped.draw), [], given.draw == dropped.draw)
        )
    except InputError as error:
        widgets.problem(error)
        if not given.draw:
            dropped_files.offer_to_set_apart(given)
        if own_files.has_divisions(dropped):  # They may be the cause.
            own_files.division_pickers(dropped, dropped.draw)
        return None


def of_other_files(dropped: Dropped) -> Reading | None:
    parts = other_files.confirm_columns(dropped)
    try:
        return _noted(Reading(dropped, other_files.read(dropped, parts), parts))
    except InputError as error:
        widgets.problem(error)
        record_preview.first_rows(parts)  # They help to choose the columns.
        return None


def are_own(dropped: Dropped) -> bool:
    return is_handed_out(dropped_files.with_the_studys_draw(dropped).draw)
