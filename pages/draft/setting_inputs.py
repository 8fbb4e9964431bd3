"""The settings, as their controls hold them. One that is not listed here is held as it is."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import streamlit as st

from anchorcrc_core.analysis.settings import DEFINITIONS, Settings
from anchorcrc_core.model.checks import MAX_SEED, typed_count
from anchorcrc_core.model.labels import Labels
from pages.common.units import from_percent, to_percent


class _Control(NamedTuple):
    key: str
    show: Callable[[Any], Any] = lambda value: value
    read: Callable[[Any], Any] = lambda value: value


_CONTROLS = {name: _Control(name) for name in DEFINITIONS} | {
    "confidence_level": _Control(
        "level", to_percent, partial(from_percent, name="The confidence level")
    ),
    "known_ppv": _Control(
        "known_ppv", to_percent, partial(from_percent, name="The known PPV", zero=True, full=True)
    ),
    "draws": _Control("draws", str, partial(typed_count, name="The number of draws")),
    "seed": _Control("seed", str, lambda text: typed_count(text, "The seed", MAX_SEED)),
}
KEYS = tuple(control.key for control in _CONTROLS.values())
LABEL_KEYS = tuple(f"label_{name}" for name in vars(Labels()))


def update(**changes: Any) -> None:
    for name, value in changes.items():
        key, show, _ = _CONTROLS[name]
        st.session_state[key] = None if value is None else show(value)


def reset(*names: str) -> None:
    update(**{name: getattr(Settings, name) for name in names})


def read() -> Settings:
    values = {}
    for name, (key, _, parse) in _CONTROLS.items():
        held = st.session_state[key]
        values[name] = None if held is None and DEFINITIONS[name].optional else parse(held)
    return Settings(**values)  # type: ignore[arg-type]
