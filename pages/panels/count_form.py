"""The 2 × 3 form, with the settings and the assumptions a click away."""

from contextlib import suppress
from html import escape

import streamlit as st

from anchorcrc_core import CellCounts, InputError, Labels
from anchorcrc_core.analysis.result import Result
from anchorcrc_core.counts import CELL_MEANINGS, cell_name
from anchorcrc_core.presentation import analysis_tables, numbers, sentences
from pages.common import entered, state, widgets
from pages.panels import settings_form

TAB = "Counts and result"

_FIELDS = (*CELL_MEANINGS, *state.TOTALS)


def _carry_over() -> None:
    """Fill in the other way of entering. If that is not possible, what was typed stays."""
    by_totals = st.session_state.by_totals
    try:
        entered.fill_form(entered.typed_counts(not by_totals))
    except InputError:
        cells, totals = ("n5", "n6"), tuple(state.TOTALS)
        left, shown = (cells, totals) if by_totals else (totals, cells)
        if any(st.session_state[key] for key in left):
            # What these hold came from older counts, perhaps the example's.
            st.session_state.update(dict.fromkeys(shown, ""))


def _load_example() -> None:
    """The example comes in its own words, so that it cannot pass for the user's study."""
    _replace_counts(state.Loaded(state.EXAMPLE, "example"))
    if names := {key: text for key in state.LABEL_KEYS if (text := st.session_state[key])}:
        st.session_state.undo = st.session_state.get("undo", {}) | names
        state.set_labels(Labels())


def _nothing_to_lose() -> bool:
    typed = any(st.session_state[key] for key in _FIELDS)
    return state.is_example() or not (typed or entered.groups())


def _replace_counts(loaded: state.Loaded | None) -> None:
    """Keep the user's own entries, so that a slip of the mouse can be undone."""
    if not _nothing_to_lose():
        keys = ["loaded", "by_totals", "sampling", *_FIELDS]
        st.session_state.undo = {key: st.session_state[key] for key in keys}
    state.load(loaded)
    st.session_state.sampling = "simple"  # It described the old counts.


def _undo() -> None:
    st.session_state.update(st.session_state.pop("undo"))


def _grid(counts: CellCounts | None) -> None:
    labels, widths = state.labels(), [1.05, 1, 1, 1]
    outcome = "a case" if labels.outcome == "cases" else sentences.shortened(labels.outcome, 24)
    heads = ["", f"Reviewed:\n{outcome}", f"Reviewed:\nnot {outcome}", "Not sampled"]
    for column, head in zip(st.columns(widths, vertical_alignment="bottom"), heads, strict=True):
        with column:
            widgets.text(head, "cell-head")
    rows = {
        f"Signalled by {sentences.shortened(labels.signal_stream, 24)}": ("n1", "n3", "n5"),
        "Not signalled": ("n2", "n4", "n6"),
    }
    for head, cells in rows.items():
        first, *columns = st.columns(widths, vertical_alignment="center")
        with first:
            widgets.text(head, "cell-head")
        for column, cell in zip(columns, cells, strict=True):
            with column.container(key=f"cell_{cell}"):
                options = state.kept(cell)
                if st.session_state.by_totals and cell in ("n5", "n6"):
                    options = {"value": str(getattr(counts, cell, "")), "disabled": True}
                st.text_input(
                    cell_name(cell), autocomplete="off", label_visibility="collapsed", **options
                )
    if st.session_state.by_totals:
        _, size, signals = st.columns([1.05, 1.5, 1.5])
        size.text_input("Registry size", autocomplete="off", **state.kept("population"))
        signals.text_input("Signals in all", autocomplete="off", **state.kept("signals"))


def _totals(counts: CellCounts) -> None:
    share = counts.sample_size / counts.population if counts.population else None
    totals = {
        "Registry": f"{counts.population:,}",
        "Signals": f"{counts.signals:,}",
        "Sample": f"{counts.sample_size:,}",
        "Sampling rate": numbers.percent(share),
    }
    parts = "".join(f"<span>{name} <b>{value}</b></span>" for name, value in totals.items())
    st.html(f'<div class="totals">{parts}</div>')


def show(result: Result | None, error: InputError | None) -> None:
    with st.container(border=True, key="form"):
        if groups := entered.groups():
            counts: CellCounts | None = groups.cells
            st.markdown(f"**{len(groups.tables)} groups, summed for description only**")
            widgets.table(analysis_tables.counts_table(groups.cells, state.labels()))
            st.caption(
                "The estimate is the total of the groups' own. Clear to type counts instead."
            )
        else:
            counts = None
            with suppress(InputError):
                counts = entered.typed_counts(st.session_state.by_totals)
            _grid(counts)
            st.toggle(
                "Enter the registry size and the number of signals instead",
                on_change=_carry_over,
                **state.kept("by_totals"),
            )
        if counts:
            _totals(counts)
        if error:
            widgets.problem(error)
    with st.container(horizontal=True, gap="xsmall"):
        st.button("Load example", on_click=_load_example)
        st.button("Clear", on_click=_replace_counts, args=(None,))
        with st.popover("Settings"), st.container(width=640):
            settings_form.show()
        with st.popover("Assumptions"):
            lines = sentences.assumptions(result, state.labels())
            st.html("<ul>" + "".join(f"<li>{escape(line)}</li>" for line in lines) + "</ul>")
        if "undo" in st.session_state and _nothing_to_lose():
            st.button("Bring my entries back", icon=":material/undo:", on_click=_undo)
    if state.is_example():
        st.caption(
            "These counts are breast cancer recurrences in metro Atlanta, from Ge et al. "
            "Type your own over them."
        )
