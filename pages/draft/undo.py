"""Keep the user's own entries when a click or a paste replaces them, so that a slip can be undone."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import streamlit as st

from pages.draft import count_inputs, grid_state, setting_state


def _entries() -> dict[str, Any]:
    keys = ("loaded", *count_inputs.KEYS, *setting_state.KEYS, *setting_state.LABEL_KEYS)
    return {key: st.session_state[key] for key in keys}


def _has_own_counts() -> bool:
    in_form = any(st.session_state[key] for key in count_inputs.FORM_KEYS)
    grid_is_example = count_inputs.in_grid() and count_inputs.example_title()
    return (in_form and not count_inputs.form_is_example()) or (
        grid_state.has_text() and not grid_is_example
    )


@contextmanager
def replacing() -> Iterator[None]:
    before, has_counts = _entries(), _has_own_counts()
    yield
    after = _entries()
    names = {key: before[key] for key in setting_state.LABEL_KEYS if before[key] != after[key]}
    if has_counts:
        st.session_state.undo = {
            k: v for k, v in before.items() if k not in setting_state.LABEL_KEYS
        } | names
    elif names or is_offered(before):
        st.session_state.undo = st.session_state.get("undo", {}) | names
    else:
        st.session_state.pop("undo", None)
    st.session_state.undo_after = after


def is_offered(entries: dict[str, Any] | None = None) -> bool:
    """Until the user types again, since undoing would then lose that."""
    if "undo" not in st.session_state:
        return False
    now, after = entries or _entries(), st.session_state.undo_after
    return all(
        now[key] == after[key] for key in (*count_inputs.FORM_KEYS, "grid_tables", "grid_tiers")
    )


def bring_back() -> None:
    st.session_state.update(st.session_state.pop("undo"))
    grid_state.redraw()
