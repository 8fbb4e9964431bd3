"""End a session, with its records and uploads, once its tab has been gone long enough.

Left alone, Streamlit drops an expired session only when another visitor leaves. Whatever this
uses of Streamlit's internals must be listed in anchorcrc_core/privacy.py.
"""

import asyncio
import gc
import time
import weakref
from dataclasses import dataclass
from typing import cast

import streamlit as st
from streamlit.runtime import Runtime
from streamlit.runtime.app_session import AppSession
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.state import SessionState

_SECONDS_BETWEEN_CHECKS = 1.0


@dataclass
class _Watched:
    session: weakref.ref[AppSession]
    last_connected: float


_watched: dict[str, _Watched] = {}


def has_browser() -> bool:
    """False under AppTest."""
    return st.context.url is not None


def session_id() -> str | None:
    """This session's name, for `tab_is_open`. None without a browser."""
    context = get_script_run_ctx()
    return context.session_id if context and has_browser() else None


def tab_is_open(session: str | None, grace: float = 10.0) -> bool:
    """Whether the tab was connected in the last ``grace`` seconds. Any thread may ask.

    The grace lets a dropped connection come back. Without a browser there is no tab to lose.
    """
    if session is None or Runtime.instance().is_active_session(session):
        return True
    watched = _watched.get(session)
    return watched is not None and time.monotonic() - watched.last_connected < grace


def watch() -> None:
    """Look after this session from now on."""
    name = session_id()
    if name is None or name in _watched:
        return
    runtime = Runtime.instance()
    if session := runtime.get_app_session(name):
        _watched[name] = _Watched(weakref.ref(session), time.monotonic())
        # Only the server's own thread may close a session.
        loop = cast("asyncio.Future[None]", runtime.stopped).get_loop()
        loop.call_soon_threadsafe(_check, runtime, name)


def _check(runtime: Runtime, name: str) -> None:
    watched, now = _watched[name], time.monotonic()
    if runtime.is_active_session(name):
        watched.last_connected = now
    # Just ahead of Streamlit's limit, past which it holds the session but cannot find it.
    limit = st.get_option("server.disconnectedSessionTTL") - 1.5 * _SECONDS_BETWEEN_CHECKS
    if runtime.is_active_session(name) or now - watched.last_connected < limit:
        asyncio.get_running_loop().call_later(_SECONDS_BETWEEN_CHECKS, _check, runtime, name)
        return
    runtime.close_session(name)
    _empty(_watched.pop(name).session())
    gc.collect()  # Tables sit in reference cycles, and an idle server never collects.


def _empty(session: AppSession | None) -> None:
    """A closed session can linger: the server's loop holds on to the last one that it served."""
    if session is not None:
        session.shutdown()  # After the machine has slept, it is too late for close_session.
        # Callbacks and fragments keep their arguments, which SessionState.clear leaves alone.
        SessionState.__init__(session.session_state)
        session._fragment_storage.clear()
