"""The seed, the Draw button, and the files that a draw gives."""

import secrets
from collections.abc import Callable

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from anchorcrc_core.files.spreadsheet import MIME_TYPE
from anchorcrc_core.model.checks import MAX_SEED, typed_count
from anchorcrc_core.model.draw_record import read_draw
from anchorcrc_core.sampling.sample import Sample
from pages.common import widgets
from pages.draft import state
from pages.shell import tab_storage

tab_storage.keep("draw_seed")


def offer(sample: Sample, row: DeltaGenerator, *, of_study: bool) -> None:
    draw = read_draw(sample.record)
    count = len(draw.rounds)
    suffix = f"-round-{count}" * (count > 1)
    files = (
        ("Review worksheet", sample.worksheet, f"worksheet{suffix}.xlsx", MIME_TYPE),
        ("Record of the draw", sample.record_json, f"draw{suffix}.json", "application/json"),
    )
    with row:
        for label, build, name, mime in files:
            widgets.download(label, build, name, mime, of_study=of_study)
    earlier = " and the earlier worksheets" * (count > 1)
    st.success(
        f"Drawn: {len(sample.ids):,} of {draw.population - sum(draw.rounds[:-1]):,} records. Keep "
        "both files. Reviewers choose yes, no or not found under “result”, and see neither signal "
        f"nor tier. Then load both on the Estimate page, with the registry's list{earlier}."
    )


def show(
    label: str, slot: str, inputs: object, draw: Callable[[int], Sample], of_study: bool
) -> None:
    """A sample is offered only while ``inputs`` and the seed are those that it was drawn with."""
    state.set_defaults({"draw_seed": str(secrets.randbelow(1_000_000))})
    with (row := st.container(horizontal=True, vertical_alignment="bottom")):
        typed = st.text_input(
            "Seed",
            width=150,
            help="Any whole number, chosen once. The same seed and IDs give the same sample, and a "
            "larger sample then contains the smaller. So use a new seed for each new period.",
            **state.kept("draw_seed"),
        )
        clicked = st.button(label, type="primary")
    # Named so that removing the files behind it forgets its IDs too.
    key, seed = f"remembered_{slot}_sample", typed_count(typed, "The seed", MAX_SEED)
    if clicked:
        st.session_state[key] = (inputs, seed), draw(seed)
    asked, sample = st.session_state.get(key, (None, None))
    if asked == (inputs, seed):
        offer(sample, row, of_study=of_study)
    else:
        st.session_state.pop(key, None)
