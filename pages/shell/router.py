"""Navigation, and what must happen before any page."""

from contextvars import ContextVar
from pathlib import Path

import streamlit as st

from pages.common import buttons, sharing, widgets
from pages.draft.study_draft import EXAMPLE, draft, passing
from pages.shell import lifetimes, process, tab_storage

# As text, not paths: on Windows, Streamlit refuses a path on a network share.
_ICON = Path(__file__).with_name("icon.svg").read_text("utf-8")
_STYLE = f"<style>{Path(__file__).with_name('style.css').read_text('utf-8')}</style>"
_PAGES = {
    "estimate": ":material/calculate:",
    "posterior": ":material/area_chart:",
    "robustness": ":material/verified_user:",
    "simulate": ":material/casino:",
    "design": ":material/tune:",
    "review": ":material/fact_check:",
    "present": ":material/co_present:",
}
_routing = ContextVar("routing", default=False)


def run() -> None:
    process.stop_unless_private()
    st.set_page_config(page_icon=_ICON, layout="wide")
    pages = [
        st.Page(f"pages/{name}.py", title=name.title(), icon=symbol, default=name == "estimate")
        for name, symbol in _PAGES.items()
    ]
    guide = st.Page("pages/guide.py", title="Guide", icon=":material/help:", visibility="hidden")
    page = st.navigation([*pages, guide], position="top")
    sharing.address.page_path = page.url_path
    st.set_page_config(page_title=f"{page.title} · anchorcrc")
    st.logo(_ICON)
    st.html(_STYLE)
    corner = st.container(
        key="guide_link", horizontal=True, vertical_alignment="center", gap="small", wrap=False
    )
    save = corner.popover(
        "Save", icon=":material/save:", type="tertiary", key="save_popover", on_change="rerun"
    )
    corner.page_link(guide)
    lifetimes.watch()
    has_link = bool(st.query_params) and page.url_path != guide.url_path
    _open_study(has_link)
    buttons.before_the_page()
    notice = st.empty()
    token = _routing.set(True)
    try:
        page.run()
    finally:
        _routing.reset(token)
    if save.open:  # Opening it sends whatever was being typed, so the file is never behind.
        with save, st.container(width=340, gap="xsmall"):
            sharing.save_and_link("corner")
    buttons.after_the_page(widgets.passing_problem)
    tab_storage.save()
    if problem := tab_storage.problem():
        advice = "Open a saved analysis, or enter the counts again."
        notice.warning(widgets.as_markdown(f"{problem} {advice}"), icon=":material/warning:")
    if has_link and st.query_params and tab_storage.has_saved():
        st.query_params.clear()  # At a reload, a bad link would displace what was typed since.


def _open_study(has_link: bool) -> None:
    """A link's study replaces the one that the tab has kept, as that replaces the example."""
    if not passing.is_started:
        passing.is_started = True
        draft.load(EXAMPLE)
    tab_storage.restore(has_link)
    if has_link:
        sharing.follow_link()
        if st.query_params:  # Only a link that cannot be opened is still in the address.
            tab_storage.spare()


def ensure_routed() -> None:
    """Every page calls this first: under ``streamlit run``, a first deep link skips app.py."""
    if not _routing.get():
        run()
        st.stop()
