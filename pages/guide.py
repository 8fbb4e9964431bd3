"""The manual, from the same files as docs/."""

from pathlib import Path

import streamlit as st

from pages.common import widgets
from pages.common.session import value_of
from pages.panels.guide import manual, practice
from pages.shell.router import ensure_routed

ensure_routed()

follow_links = st.components.v2.component(
    "guide_links", js=Path(manual.__file__).with_suffix(".js").read_text("utf-8")
)


def go_to_followed() -> None:
    st.query_params.topic = value_of("guide_links")["followed"]


topic = st.query_params.get("topic", manual.FIRST_TOPIC)
topic = manual.MOVED.get(topic, topic)
with st.container(key="guide"):
    text, contents = st.columns([4, 1], gap="large")
with text, st.container(key="guide_text"):
    if topic not in manual.sources():
        st.info(widgets.as_markdown(f"The guide has no page “{topic}”. This is its first page."))
        topic = manual.FIRST_TOPIC
    before, has_practice, after = manual.markdown(topic).partition(manual.PRACTICE)
    st.markdown(before, anchors=False)
    if has_practice:
        practice.show()
        st.markdown(after, anchors=False)
    follow_links(key="guide_links", data=topic, on_followed_change=go_to_followed)
with contents, st.container(key="guide_contents", gap="xsmall"):
    for part, titles in manual.contents().items():
        st.caption(part)
        entries = (
            f"**{title}**" if name == topic else manual.link(title, name)
            for name, title in titles.items()
        )
        st.markdown("  \n".join(entries))
