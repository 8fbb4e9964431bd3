"""Put text on the user's clipboard, and say whether the browser allowed it."""

import secrets
from pathlib import Path

import streamlit as st

_mount = st.components.v2.component(
    "clipboard",
    html='<p role="status"></p>',
    css="""
    p { margin: 0; min-height: 1.6em; font-weight: 600; }
    .copied { color: var(--st-green-text-color); }
    .refused { color: var(--st-yellow-text-color); }
    """,
    js=Path(__file__).with_suffix(".js").read_text("utf-8"),
)


def copy(text: str, name: str) -> None:
    """Call this in the run that a click starts: browsers allow a copy only just after one."""
    _mount(
        data={
            "text": text,
            "request": secrets.token_hex(4),
            "copied": f"The {name} is copied.",
            "refused": f"This browser would not copy the {name}. Copy it from the box below.",
        }
    )
    st.code(text, language=None)
