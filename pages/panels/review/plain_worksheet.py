"""Draws with one plain worksheet, and a record that is a file of its own."""

import streamlit as st

from anchorcrc_core import InputError, repeat_draw
from anchorcrc_core.files.spreadsheet import MIME_TYPE
from anchorcrc_core.model.draw_record import Draw
from anchorcrc_core.sampling.sample import Sample
from pages.common import widgets
from pages.common.session import IncompleteError, remembered
from pages.panels.records.dropped_files import SLOT, Dropped
from pages.panels.review import draw_list


def offer(sample: Sample) -> None:
    count = len(sample.record.get("rounds", ()))
    suffix = f"-round-{count}" if count > 1 else ""
    files = (
        (
            f"Worksheet of the {len(sample.ids):,} drawn",
            sample.worksheet,
            f"worksheet{suffix}.xlsx",
            MIME_TYPE,
        ),
        ("Record of the draw", sample.record_json, f"draw{suffix}.json", "application/json"),
    )
    with st.container(horizontal=True):
        for label, build, name, mime in files:
            widgets.download(label, build, name, mime, of_study=False)


def repeat(dropped: Dropped, draw: Draw) -> None:
    st.info(
        "A record is loaded, so its draw is repeated. Add its worksheets to see how far review is, or "
        "remove it to draw a new sample."
    )
    if not dropped.sheets and draw.sampling != "simple":
        raise IncompleteError("Add the list that it was drawn from.")
    if draw.sampling == "by_tier" and draw.columns and draw.columns.group:
        raise InputError("A round that was split among groups can be repeated only in Python.")
    listed = None
    if dropped.sheets:
        listed, _ = draw_list.read(dropped.sheets[0], dropped.key, draw.sampling, draw.columns)

    def again() -> Sample:
        if listed is None:
            return repeat_draw(draw.content, draw.population)
        return repeat_draw(draw.content, listed.ids, signalled=listed.signalled, tiers=listed.tiers)

    sample = remembered(f"{SLOT}_repeat", (draw, listed), again)
    offer(sample)
