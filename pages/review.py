"""From the draw to the last chart: where the review stands, and the one thing to do next."""

from functools import partial

import streamlit as st

from anchorcrc_core import InputError
from anchorcrc_core.example_review import synthetic_review
from pages.common import buttons, uploads, widgets
from pages.common.session import Fields, remembered
from pages.draft import undo
from pages.draft.study_draft import draft
from pages.panels.records import dropped_files, reading, record_preview
from pages.panels.records.dropped_files import SLOT, Dropped
from pages.panels.review import first_round, further_round, plain_worksheet, under_way
from pages.shell.router import ensure_routed

ensure_routed()


class Example(Fields):
    is_shown: bool = False


class Choices(Fields):
    # The key of a table that holds results, yet is meant as a list.
    to_draw_from: str | None = None


example, choices = Example("review_example_"), Choices("review_")


def bring_back() -> None:
    example.reset()
    undo.bring_back()


def choose_files() -> Dropped:
    files, help_side = dropped_files.choose(
        "The registry's list, with any worksheets and the study file"
    )
    help_side.space(20)
    if files:
        help_side.caption(
            "Records stay in this session's memory. No ID reaches a saved study, a link or a report."
        )
        return dropped_files.opened(files)
    with help_side:
        label = "Close the example" if example.is_shown else "Try a synthetic study in progress"
        buttons.button(label, lambda: example.update(is_shown=not example.is_shown))
    if not example.is_shown:
        return dropped_files.opened({})
    made_up, draw = remembered(f"{SLOT}_synthetic_review", None, synthetic_review)
    return dropped_files.opened(dict.fromkeys(made_up, "synthetic_review"), "synthetic", draw)


def before_the_draw(dropped: Dropped) -> None:
    views = {
        "Draw a sample": partial(first_round.show, dropped),
        "Review more": partial(further_round.show, None),
    }
    has_results = draft.own_counts() and not dropped.sheets
    widgets.tabs(
        f"review_tab_{bool(has_results)}", dict(reversed(views.items())) if has_results else views
    )


def show(dropped: Dropped) -> None:
    kind, draw = dropped.contents.kind, dropped.draw
    key = dropped.key if dropped.sheets else None
    if kind == "list" and record_preview.applied.key == key:  # Its results were named on Estimate.
        kind = "tables"
    if kind == "tables" and not (dropped.sheets[1:] or draw):
        is_a_list = choices.to_draw_from == key
        label = (
            "Show the results that it holds" if is_a_list else "Draw a new sample from this table"
        )
        buttons.button(label, lambda: choices.update(to_draw_from=None if is_a_list else key))
        kind = "list" if is_a_list else kind
    if kind in ("worksheets", "tables"):
        under_way.from_files(reading.of(dropped))
    elif draw and not draw.is_handed_out:
        plain_worksheet.repeat(dropped, draw)
    elif kind == "nothing" and (own := draft.own_draw()) and own.is_handed_out:
        under_way.without_files(own)
    else:
        before_the_draw(dropped)


if uploads.loaded(SLOT):
    example.reset()
with widgets.title_row("Where does the review stand?"):
    if example.is_shown:
        st.badge("Example: a synthetic study", color="orange")
    elif draft.own_counts():
        widgets.source_badge()
    if undo.is_offered() and draft.example_title():
        buttons.button("Bring my study back", bring_back, icon=":material/undo:")
try:
    show(choose_files())
except InputError as error:
    widgets.problem(error)
