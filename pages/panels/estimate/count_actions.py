"""The buttons under the form and the grid, with the settings and the assumptions a click away."""

from collections.abc import Callable
from html import escape

import streamlit as st

from anchorcrc_core import Labels
from anchorcrc_core.analysis.result import Result
from anchorcrc_core.files.counts.counts_examples import synthetic_years
from anchorcrc_core.presentation.result import sentences
from anchorcrc_core.presentation.robustness.robustness_text import stated
from pages.draft import count_inputs, grid_edits, grid_state, state, undo
from pages.panels.estimate import settings_form


def _replace_counts(loaded: count_inputs.Loaded | None, grid_shape: str | None) -> None:
    grid_edits.take()
    with undo.replacing():
        # An example comes in its own words, so that it cannot pass for the user's study.
        if loaded or not count_inputs.example_title():
            state.set_labels(Labels())
        count_inputs.load(loaded, grid_shape)
        st.session_state.sampling = "simple"  # It described the old counts.


def _load_example() -> None:
    if count_inputs.in_grid():
        _replace_counts(count_inputs.Loaded(synthetic_years(), "synthetic_counts"), "cells")
    else:
        _replace_counts(count_inputs.Loaded(count_inputs.EXAMPLE, "example"), None)


def _clear() -> None:
    _replace_counts(None, grid_state.shape() if count_inputs.in_grid() else None)


def show(
    result: Result | None,
    more_buttons: Callable[[], None] = lambda: None,
    more_settings: Callable[[], None] = lambda: None,
) -> None:
    with st.container(horizontal=True, gap="xsmall"):
        more_buttons()
        st.button("Load example", on_click=_load_example)
        st.button("Clear", on_click=_clear)
        if (settings := st.popover("Settings", key="settings_popover", on_change="rerun")).open:
            with settings, st.container(width=640):
                settings_form.show()
                more_settings()
        lines = sentences.assumptions(result, state.labels())
        items = "".join(f"<li>{escape(line)}</li>" for line in lines)
        st.popover("Assumptions").html(f"<ul>{items}</ul>")
        if undo.is_offered():
            st.button("Bring my entries back", icon=":material/undo:", on_click=undo.bring_back)
    if (rounds := st.session_state.rounds) and not count_inputs.source():
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(
                f"The reports still say that review ran in {len(rounds)} rounds.", width="content"
            )
            st.button("It was one round", on_click=count_inputs.forget_the_draw)
    if result and (accuracy := result.settings.accuracy):
        st.caption(f"Review is taken to have {stated(accuracy)}. Undo that on the Robustness page.")
