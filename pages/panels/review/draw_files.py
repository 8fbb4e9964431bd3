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
from pages.common.session import Fields
from pages.draft.study_draft import draft


class _Drawn(Fields):
    asked: object = None
    sample: Sample | None = None


def offer(sample: Sample, row: DeltaGenerator, *, of_study: bool) -> None:
    draw = read_draw(sample.record)
    count = len(draw.rounds)
    suffix = f"-round-{count}" if count > 1 else ""
    files = (
        ("Review worksheet", sample.worksheet, f"worksheet{suffix}.xlsx", MIME_TYPE),
        ("Record of the draw", sample.record_json, f"draw{suffix}.json", "application/json"),
    )
    with row:
        for label, build, name, mime in files:
            widgets.download(label, build, name, mime, of_study=of_study)
    earlier = " and the earlier worksheets" if count > 1 else ""
    st.success(
        f"Drawn: {len(sample.ids):,} of {draw.population - sum(draw.rounds[:-1]):,} records. Keep "
        "both files. Reviewers choose yes, no or not found under “result”, and see neither signal "
        f"nor tier. Then load both on the Estimate page, with the registry's list{earlier}."
    )


def show(label: str, slot: str, inputs: object, draw: Callable[[int], Sample]) -> None:
    """A sample is offered only while ``inputs`` and the seed are those that it was drawn with."""
    if draft.guesses.seed is None:
        draft.guesses.seed = str(secrets.randbelow(1_000_000))
    with (row := st.container(horizontal=True, vertical_alignment="bottom")):
        typed = st.text_input(
            "Seed",
            width=150,
            help="Any whole number, chosen once. The same seed and IDs give the same sample, and a "
            "larger sample then contains the smaller. So use a new seed for each new period.",
            **draft.guesses.widget("seed"),
        )
        clicked = st.button(label, type="primary")
    asked = inputs, typed_count(typed, "The seed", MAX_SEED)
    drawn = _Drawn(
        f"remembered_{slot}_"
    )  # So that removing the files behind it forgets its IDs too.
    if clicked:
        drawn.update(asked=asked, sample=draw(asked[1]))
    if drawn.sample and drawn.asked == asked:
        offer(drawn.sample, row, of_study=not draft.example_title())
    else:
        drawn.reset()
