"""Take in what the user does to the grid: typing, pasting, removing a row, loading a file."""

from contextlib import nullcontext, suppress

import streamlit as st

from anchorcrc_core import InputError
from anchorcrc_core.files.cells.sheet import Sheet
from anchorcrc_core.files.counts.counts_files import counts_sheet
from anchorcrc_core.files.counts.counts_rows import read_rows
from pages.draft import count_inputs, grid_paste, grid_state, undo

COMPONENT = "grid_editor"


def take() -> None:
    """Apply the browser's last edit, if it is to the rows now held.

    A click on a button also ends the typing in a cell, and the button's callback may come first.
    So each callback that reads or replaces the rows calls this.
    """
    edit = st.session_state.get(COMPONENT, {}).get("edit")
    if edit and edit["revision"] == st.session_state.grid_revision:
        grid_state.set_rows(edit["rows"])
        if "paste" in edit:
            paste(**edit["paste"])
        elif "remove" in edit:
            remove(edit["remove"])


def remove(row: int) -> None:
    rows = grid_state.rows()
    with undo.replacing():
        grid_state.set_rows(rows[:row] + rows[row + 1 :])
    grid_state.redraw()


def paste(text: str, row: int, column: int) -> None:
    """A table with its header, pasted into the first row, takes the place of all the rows."""
    grid_state.redraw()
    try:
        block = grid_paste.read_block(text, grid_state.shape(), grid_state.columns()[column:])
        grid_paste.laid_over([], block.rows, row)
    except InputError as error:
        st.session_state.grid_error = InputError(f"{error} Nothing was pasted.")
        return
    # An example's last rows must not stay on below a shorter table.
    over_example = count_inputs.example_title() and column == 0 and len(block.rows[0]) > 1
    with undo.replacing() if grid_state.has_text() else nullcontext():
        is_new = row == 0 and (block.is_whole or over_example)
        grid_state.change_shape(block.shape, carry_over=not is_new)
        grid_state.set_rows(
            grid_paste.laid_over([] if is_new else grid_state.rows(), block.rows, row)
        )
        if block.by or is_new:  # What the old rows were says nothing about these.
            st.session_state.grid_by = block.by or None
        if is_new:
            count_inputs.forget_the_draw()


def load_sheet(sheet: Sheet, *, is_chosen: bool) -> None:
    """A file with bad cells loads too, to be mended in place."""
    rows, shape, by = counts_sheet(sheet, is_chosen=is_chosen)
    loaded = None
    with suppress(InputError):
        loaded = count_inputs.Loaded(read_rows(rows, shape, by), "counts")
    with undo.replacing():
        count_inputs.load(loaded, shape)
        if not loaded:
            grid_state.start(list(rows.values()), shape, by)
