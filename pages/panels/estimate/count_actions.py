"""The buttons under the form and the grid, with the settings and the assumptions a click away."""

from collections.abc import Callable
from dataclasses import replace
from html import escape
from math import isclose

import streamlit as st

from anchorcrc_core.analysis.result import Result
from anchorcrc_core.files.counts.counts_examples import synthetic_years
from anchorcrc_core.model.checks import listed, plural
from anchorcrc_core.model.joined import forgetting
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.presentation.result import sentences
from anchorcrc_core.presentation.robustness.robustness_text import stated
from pages.common import buttons, widgets
from pages.draft import undo
from pages.draft.study_draft import EXAMPLE, Loaded, draft
from pages.panels.estimate import settings_form

_SAME_SIZE = 0.2  # A registry may grow this much between its plan and its count.


def _replace_counts(loaded: Loaded | None, grid_shape: str | None) -> None:
    with undo.replacing():
        # An example comes in its own words, so that it cannot pass for the user's study.
        if loaded or not draft.example_title():
            draft.words.reset()
        unused = draft.unused_entries()
        draft.load(loaded, grid_shape)
        draft.restore(unused)
        draft.settings.reset("sampling")  # It described the old counts.


def _load_example() -> None:
    if draft.grid.on:
        _replace_counts(Loaded(synthetic_years(), "synthetic_counts"), "cells")
    else:
        _replace_counts(EXAMPLE, None)


def _clear() -> None:
    _replace_counts(None, draft.grid.shape if draft.grid.on else None)


def _left_over(result: Result) -> None:
    """Typing over counts drops nothing, so what may belong to the old ones is pointed out."""
    loaded, data = draft.loaded, result.data
    if draft.example_title():
        return
    if loaded and loaded.origin == "synthetic_counts":
        kept = sum(table in loaded.data.tables for table in data.tables)
        if kept:
            st.warning(
                f"The synthetic example's counts are still in {plural(kept, 'row')}. Replace or "
                "delete them before you use this result.",
                icon=":material/warning:",
            )
    size, plans = data.latest.population, filter(None, (draft.plan, *draft.pinned))
    sizes = (plan.design.population for plan in plans)
    if other := next((each for each in sizes if not isclose(each, size, rel_tol=_SAME_SIZE)), None):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(
                f"The reports include a plan for a registry of {other:,}, not {size:,}.",
                width="content",
            )
            buttons.button("Drop the plans", draft.reset, "plan", "pinned")


def _left_of_joined_studies(counts: StudyCounts) -> None:
    """Counts that were typed over a joined study's keep something of its design, until told not to."""
    if not ((loaded := draft.loaded) and counts.parts):
        return
    edited = [
        label
        for label, each in zip(counts.part_labels, counts.parts, strict=True)
        if each not in loaded.data.parts and (each.rounds or each.draw or each.sampling)
    ]
    if edited:
        rest = replace(loaded, data=forgetting(loaded.data, edited))
        with st.container(horizontal=True, vertical_alignment="center"):
            said = (
                f"You have edited {listed(edited)}. The reports still say how its sample was drawn."
            )
            st.caption(widgets.as_markdown(said), width="content")
            buttons.button("It was another sample", lambda: draft.update(loaded=rest))


def show(
    result: Result | None,
    more_buttons: Callable[[], None] = lambda: None,
    more_settings: Callable[[], None] = lambda: None,
) -> None:
    with st.container(horizontal=True, gap="xsmall"):
        more_buttons()
        buttons.button("Load example", _load_example)
        buttons.button("Clear", _clear)
        if (settings := st.popover("Settings", key="settings_popover", on_change="rerun")).open:
            with settings, st.container(width=640, gap="xsmall"):
                settings_form.show()
                more_settings()
        lines = sentences.assumptions(result, draft.labels())
        items = "".join(f"<li>{escape(line)}</li>" for line in lines)
        st.popover("Assumptions").html(f"<ul>{items}</ul>")
        if undo.is_offered():
            buttons.button("Bring my entries back", undo.bring_back, icon=":material/undo:")
    if (rounds := draft.rounds) and not draft.source():
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(
                f"The reports still say that review ran in {len(rounds)} rounds.", width="content"
            )
            buttons.button("It was one round", draft.reset, "rounds", "draw")
    if result:
        _left_over(result)
        _left_of_joined_studies(result.data)
    if result and (accuracy := result.settings.accuracy):
        st.caption(f"Review is taken to have {stated(accuracy)}. Undo that on the Robustness page.")
