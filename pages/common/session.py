"""Keeping values in this browser session's memory."""

from collections.abc import Callable
from copy import copy
from typing import Any, ClassVar, TypeVar

import streamlit as st

from anchorcrc_core import InputError

Value = TypeVar("Value")


class IncompleteError(InputError):
    """Not a mistake: the form has yet to be filled in."""


_UNSET: Any = object()


def kept(key: str, default: Any = _UNSET) -> dict[str, Any]:
    """The arguments that make a widget keep its value across pages."""
    if default is not _UNSET:
        st.session_state.setdefault(key, default)
    return {"key": key, "persist_state": "session"}


def value_of(key: str) -> Any:
    """What a widget holds, or None."""
    return st.session_state.get(key)


class Fields:
    """Values that live in the browser's session. Each annotated attribute is one, with its default.

    An instance holds nothing itself, so one at the top of a module serves every visitor.
    """

    defaults: ClassVar[dict[str, Any]]

    def __init__(self, prefix: str = "") -> None:
        self._prefix = prefix  # Of its keys in the session, which its widgets share.

    def __init_subclass__(cls) -> None:
        cls.defaults = {name: vars(cls)[name] for name in cls.__annotations__} | vars(cls).get(
            "defaults", {}
        )
        for name in cls.defaults:
            setattr(cls, name, _field(name))

    def __getitem__(self, name: str) -> Any:
        try:
            return st.session_state[self._prefix + name]
        except KeyError:
            return st.session_state.setdefault(self._prefix + name, copy(self.defaults[name]))

    def __setitem__(self, name: str, value: Any) -> None:
        st.session_state[self._prefix + name] = value

    def update(self, **values: Any) -> None:
        for name, value in values.items():
            self[name] = value

    def reset(self, *names: str) -> None:
        """These fields, or else all of them."""
        self.update(**{name: copy(self.defaults[name]) for name in names or self.defaults})

    def values(self) -> dict[str, Any]:
        return {name: self[name] for name in self.defaults}

    def widget(self, name: str) -> dict[str, Any]:
        """The arguments that make a widget show and edit this field."""
        return kept(self._prefix + name, copy(self.defaults[name]))


def _field(name: str) -> property:
    return property(
        lambda fields: fields[name], lambda fields, value: fields.update(**{name: value})
    )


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
