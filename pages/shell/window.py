"""The size of the browser's window, for charts whose text must suit it."""

import streamlit as st

_USUAL = 1280, 720

_mount = st.components.v2.component(
    "window_size",
    js="""
    export default function ({ data, setStateValue }) {
      let timer;
      const report = () => {
        const size = [innerWidth, innerHeight];
        // A small change would not alter the text, so it is not worth a rerun.
        if (size.some((x, i) => Math.abs(x / data[i] - 1) > 0.06)) setStateValue("size", size);
      };
      const soon = () => { clearTimeout(timer); timer = setTimeout(report, 200); };
      report();
      addEventListener("resize", soon);
      return () => { clearTimeout(timer); removeEventListener("resize", soon); };
    }
    """,
)


def _note() -> None:
    st.session_state.window = st.session_state.window_size.get("size") or _USUAL


def size() -> tuple[int, int]:
    """Width and height in pixels. Call it once on a page."""
    width, height = st.session_state.get("window", _USUAL)
    _mount(key="window_size", data=[width, height], on_size_change=_note)
    return width, height
