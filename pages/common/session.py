"""Keeping values in this browser session's memory."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import streamlit as st

from anchorcrc_core import InputError

Value = TypeVar("Value")


class IncompleteError(InputError):
    """Not a mistake: the form has yet to be filled in."""


def kept(key: str) -> dict[str, Any]:
    """The arguments that make a widget keep its value across pages."""
    return {"key": key, "persist_state": "session"}


def set_defaults(values: Mapping[str, object]) -> None:
    for key, value in values.items():
        st.session_state.setdefault(key, value)


def remembered(slot: str, key: object, compute: Callable[[], Value]) -> Value:
    """``compute()``, or its refusal of the input, kept until ``key`` changes.

    Streamlit's own caches are shared by visitors.
    """
    held: tuple[object, Value | InputError] | None = st.session_state.get(f"remembered_{slot}")
    if held is None or held[0] != key:
        try:
            held = key, compute()
        except InputError as error:
            held = key, error
        st.session_state[f"remembered_{slot}"] = held
    if isinstance(held[1], InputError):
        raise held[1].with_traceback(None)  # Or it would grow with every rerun.
    return held[1]
