"""What to do when a reviewer leaves, review must end, or the list is refreshed."""

import streamlit as st

from anchorcrc_core import InputError
from anchorcrc_core.files.records.tabulate import Records
from anchorcrc_core.intake.ending import as_closed
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.review.hand_over import handed_over
from pages.common import buttons, widgets
from pages.common.session import IncompleteError, kept
from pages.draft import undo
from pages.draft.study_draft import draft
from pages.panels.records import record_preview
from pages.panels.records.reading import Reading

_UNSETTLED = "First settle what is questioned above."


def _hand_over(read: Reading, checked: Records | None, data: StudyCounts) -> None:
    st.subheader("A reviewer has left")
    returns, tallies = read.intake.returns, data.progress.by_reviewer if data.progress else ()
    unread = {each.name: each.pending for each in tallies if each.pending and not data.has_ended}
    if not (returns and data.draw and unread):
        st.caption("No reviewer has unread charts to hand over.")
        return
    widgets.text("Hand their unread charts over, on a new worksheet. Keep the old one too.")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        old = st.selectbox(
            "Who has left",
            unread,
            None,
            lambda name: f"{name} ({unread[name]:,} unread)",
            placeholder="Choose",
            **kept(f"has_left_{list(unread)}"),
        )
        new = st.text_input(
            "Who takes over",
            placeholder="A name, new or not",
            help="Nobody is given a chart that they have already.",
            autocomplete="off",
            **kept(f"takes_over_{len(data.draw.hand_overs)}"),
        )
    if buttons.pressed("Hand over"):
        if not (old and new.strip()):
            raise IncompleteError("Say who has left, and who takes over.")
        if data.reviewed and not checked:
            raise IncompleteError(_UNSETTLED)
        draw, _ = handed_over(returns, data.draw, old, new)
        with undo.replacing():
            draft.draw = draw
        record_preview.applied.is_behind = True
        st.rerun()


def _close(read: Reading, checked: Records | None, data: StudyCounts) -> None:
    st.subheader("Review must end")
    if data.has_ended or not data.reviewed:
        st.caption("Review has ended." if data.has_ended else "No chart has been read yet.")
        return
    widgets.text(
        "Close it, and the result is final. The reason must not be the results: to stop because the "
        "estimate looks right would make its interval miss too often."
    )
    reason = st.text_input(
        "The reason, for the methods text",
        placeholder="Such as: funding ended",
        autocomplete="off",
        **kept(f"closed_because_{read.dropped.key}"),
    )
    if buttons.pressed("Close review"):
        if not (checked and reason.strip()):
            raise IncompleteError("Give the reason." if checked else _UNSETTLED)
        closed = as_closed(checked, reason)
        record_preview.use(closed, read.dropped.origin, read.dropped.key, may_stay_ended=False)
        st.rerun()


def show(read: Reading, checked: Records | None, data: StudyCounts) -> None:
    leaving_side, ending_side, list_side = st.columns([4, 4, 3], gap="large")
    for side, view in ((leaving_side, _hand_over), (ending_side, _close)):
        with side.container(gap="xsmall"):
            try:
                view(read, checked, data)
            except InputError as error:
                widgets.problem(error)
    with list_side.container(gap="xsmall"):
        st.subheader("The list has changed")
        widgets.text(
            "Add the refreshed list above, and keep the original beside it. You will see who joined, "
            "who left and whose signal changed."
        )
