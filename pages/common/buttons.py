"""Every button and download. Each acts on what is on screen, including what was typed just before.

A field is sent only when a click takes the focus from it. So whatever Streamlit holds for a button,
such as a callback's arguments or a file, is from before the typing. Here a click is only noted, and
the run that it starts decides what it does.
"""

import base64
import secrets
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import streamlit as st

from anchorcrc_core import InputError
from pages.common.session import Fields

_SECONDS_ON_OFFER = 10  # A run that follows at once must not take the file from a slow browser.

_mount = st.components.v2.component(
    "buttons", js=Path(__file__).with_suffix(".js").read_text("utf-8"), isolate_styles=False
)


class _File(NamedTuple):
    build: Callable[[], bytes | str]
    name: str
    mime: str

    def for_the_browser(self) -> dict[str, str]:
        content = self.build()
        encoded = base64.b64encode(content.encode() if isinstance(content, str) else content)
        request = secrets.token_hex(4)
        return {
            "name": self.name,
            "mime": self.mime,
            "base64": encoded.decode(),
            "request": request,
        }


class _Click(Fields):
    """Each step waits in the session, since a further edit may cut a run short."""

    key: str | None = None
    action: Callable[[], object] | None = None
    wanted: _File | None = None
    built: dict[str, str] | None = None
    built_at: float = 0.0


_click = _Click("click_")


def pressed(label: str, key: str | None = None, **options: Any) -> bool:
    """True once for each click. A button whose label follows what is typed needs a ``key``."""
    key = key or label
    st.button(label, key, on_click=partial(_click.update, key=key), **options)
    if _click.key != key:
        return False
    _click.key = None
    return not options.get("disabled")


def soon(action: Callable[[], object]) -> None:
    """It comes before the next run, when it may still change any field."""
    _click.action = action


def button(label: str, action: Callable[..., object], *arguments: Any, **options: Any) -> None:
    if pressed(label, **options):
        soon(partial(action, *arguments))


def download(
    label: str, build: Callable[[], bytes | str], name: str, mime: str, **options: Any
) -> None:
    if pressed(label, **{"icon": ":material/download:"} | options):
        _click.wanted = _File(build, name, mime)


def before_the_page() -> None:
    if action := _click.action:
        _click.action = None
        action()


def after_the_page(explain: Callable[[InputError], None]) -> None:
    """``explain`` says why a file cannot be made."""
    _click.key = None  # What was typed may have taken the button away.
    if _click.action:
        st.rerun()
    if file := _click.wanted:
        try:
            _click.update(built=file.for_the_browser(), built_at=time.monotonic())
        except InputError as error:
            explain(error)
        finally:
            _click.wanted = None
    if time.monotonic() - _click.built_at > _SECONDS_ON_OFFER:
        _click.built = None
    _mount(key="buttons", data={"file": _click.built})
