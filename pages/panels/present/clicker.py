"""The keys of a presenter's clicker, and the button that fills the screen."""

from pathlib import Path

import streamlit as st

_mount = st.components.v2.component(
    "clicker",
    html='<button type="button" title="Or press F. The arrow keys step through the views.">'
    "Full screen</button>",
    css="""
    button { font: inherit; color: white; background: var(--st-primary-color); border: 0;
      border-radius: 0.5rem; padding: 0.45rem 0.75rem; cursor: pointer; white-space: nowrap; }
    """,
    js=Path(__file__).with_suffix(".js").read_text("utf-8"),
)


def show() -> None:
    _mount(key="clicker", width="content")
