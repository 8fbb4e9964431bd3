"""The 2 × 3 form."""

from contextlib import suppress
from html import escape

import streamlit as st

from anchorcrc_core import CellCounts, InputError
from anchorcrc_core.analysis.result import Result
from anchorcrc_core.files.counts.counts_columns import NOT_FOUND
from anchorcrc_core.model.counts import cell_name
from anchorcrc_core.presentation.elements import glossary, numbers
from anchorcrc_core.presentation.result import sentences
from pages.common import widgets
from pages.draft import count_inputs, grid_state, state
from pages.panels.estimate import count_actions

TAB = "Counts and result"


def _carry_over() -> None:
    """Fill in the other way of entering. If that is not possible, what was typed stays."""
    by_totals = st.session_state.by_totals
    cells, totals = ("n5", "n6"), tuple(state.TOTALS)
    left, shown = (cells, totals) if by_totals else (totals, cells)
    try:
        counts = count_inputs.typed_counts(not by_totals)
        st.session_state.update({key: str(getattr(counts, key)) for key in shown})
    except InputError:
        if any(st.session_state[key] for key in left):
            # What these hold came from older counts, perhaps the example's.
            st.session_state.update(dict.fromkeys(shown, ""))


def _cells(counts: CellCounts | None) -> None:
    """The style sheet lays these out. Columns would cost a container for each cell, at every edit."""
    labels = state.labels()
    outcome = "a case" if labels.outcome == "cases" else sentences.shortened(labels.outcome, 24)
    top = ["", f"Reviewed:\n{outcome}", f"Reviewed:\nnot {outcome}", "Not sampled"]
    stream = glossary.help_on("Stream 1", sentences.shortened(labels.signal_stream, 24))
    heads = [*map(escape, top), f"Signalled by {stream}", "Not signalled"]
    with st.container(key="cells"):
        st.html("".join(f'<p class="cell-head">{head}</p>' for head in heads))
        for cell in ("n1", "n3", "n5", "n2", "n4", "n6"):
            options = state.kept(cell)
            if st.session_state.by_totals and cell in ("n5", "n6"):
                options = {"value": str(getattr(counts, cell, "")), "disabled": True}
            st.text_input(
                cell_name(cell), autocomplete="off", label_visibility="collapsed", **options
            )
    if st.session_state.by_totals:
        _, size, signals = st.columns([1.05, 1.5, 1.5], wrap=False)
        size.text_input("Registry size", autocomplete="off", **state.kept("population"))
        signals.text_input("Signals in all", autocomplete="off", **state.kept("signals"))


def _totals(counts: CellCounts) -> None:
    lost = 0
    with suppress(InputError):
        lost = state.data().not_found
    drawn = counts.sample_size + lost
    share = drawn / counts.population if counts.population else None
    totals = {
        "Registry": f"{counts.population:,}",
        "Signals": f"{counts.signals:,}",
        "Sample": f"{drawn:,}",
        "Sampling rate": numbers.percent(share),
    }
    if lost:
        totals |= {"Reviewed": f"{counts.sample_size:,}", "Not found": f"{lost:,}"}
    parts = "".join(f"<span>{name} <b>{value}</b></span>" for name, value in totals.items())
    st.html(f'<div class="totals">{parts}</div>')


def _not_found() -> None:
    st.markdown('**Charts not found.** Count them under "Not sampled" too.')
    labels = (
        "Sampled but not found, signalled (of n5)",
        "Sampled but not found, not signalled (of n6)",
    )
    for column, key, label in zip(st.columns(2, gap="medium"), NOT_FOUND, labels, strict=True):
        column.text_input(label, placeholder="0", autocomplete="off", **state.kept(key))


def show(result: Result | None, error: InputError | None) -> None:
    with st.container(border=True, key="form"):
        counts = None
        with suppress(InputError):
            counts = count_inputs.typed_counts(st.session_state.by_totals)
        _cells(counts)
        st.toggle(
            "Enter the registry size and the number of signals instead",
            on_change=_carry_over,
            **state.kept("by_totals"),
        )
        if counts:
            _totals(counts)
        if error:
            widgets.problem(error)
    count_actions.show(result, more_settings=_not_found)
    if state.is_example():
        st.caption(
            "These counts are breast cancer recurrences in metro Atlanta, from Ge et al. "
            "Type your own over them."
        )
    if grid_state.has_own_text():
        st.caption("Your rows in the grid are kept, but not used until you switch it on again.")
