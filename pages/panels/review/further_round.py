"""The Design page's third step: plan a further round from the analysis on screen, and draw it."""

import streamlit as st

from anchorcrc_core import InputError
from anchorcrc_core.analysis.result import Result
from anchorcrc_core.planning.next_round import NextRound, Outlook
from anchorcrc_core.presentation.planning import rounds
from anchorcrc_core.render.figures.charts import curves_figure
from anchorcrc_core.sampling import list_draws
from pages.common import widgets
from pages.common.session import IncompleteError
from pages.draft.study_draft import draft
from pages.panels.estimate import record_import
from pages.panels.review import draw_files

_QUESTIONS = {False: "What do more reviews buy?", True: "How many reach a target?"}
_WAYS = {True: "Where they help most", False: "In proportion"}
_USUAL_ROUND = 200


def _start_from(result: Result) -> None:
    """Each study starts from its own numbers: the rest of its planned reviews, if it has any."""
    data, outlook = result.data, Outlook.of(result)
    if draft.next_round.basis != (basis := [data.population, data.reviewed]):
        draft.next_round.update(
            basis=basis,
            reviews=min((data.draw and data.draw.still_planned) or _USUAL_ROUND, outlook.left),
            target=float(f"{0.75 * outlook.half_width_now:.2g}"),
        )


def _ask(result: Result) -> NextRound:
    asked = draft.next_round
    st.radio("The question", _QUESTIONS, format_func=_QUESTIONS.get, **asked.widget("by_target"))
    if asked.by_target:
        widgets.number_field("Target: give or take, in cases", **asked.widget("target"))
    else:
        st.number_input("Further reviews", value=None, step=10, **asked.widget("reviews"))
    hints = ["By the results so far.", "As a simple random sample would."]
    st.radio(
        "Share them out", _WAYS, format_func=_WAYS.get, captions=hints, **asked.widget("guided")
    )
    st.caption(f"{rounds.FIX_THE_SIZE} Further rounds are anchorcrc's addition to the paper.")
    outlook = Outlook.of(result, guided=asked.guided)
    size = outlook.reviews_for(asked.target) if asked.by_target else asked.reviews
    return NextRound(outlook, size)


def _draw(more: NextRound) -> None:
    loaded = draft.source()
    records = loaded.records if loaded else None
    roster = record_import.roster_of(records)
    if records is None or roster is None:
        whose = "that period's" if draft.counts().is_series else "the registry's"
        raise IncompleteError(
            f"To draw them, load {whose} whole list of IDs on the Estimate page, with the worksheets "
            "and the record of the draw. The counts alone do not say who has been drawn."
        )
    draw_files.show(
        f"Draw {more.sample_size:,} more",
        "import_next",
        (records, more),
        lambda seed: list_draws.draw_next(more, records, roster, seed),
    )


def _answer(result: Result, more: NextRound) -> None:
    labels = draft.labels()
    widgets.text(rounds.sentence(more, labels), "lead plan")
    widgets.notices(more.warnings)
    chart_side, table_side = st.columns([4, 5], gap="medium")
    with chart_side:
        figure = curves_figure(rounds.curves(more, labels), 290)
        widgets.chart(figure, "further-reviews", "Expected precision against further reviews")
    with table_side:
        widgets.table(rounds.split_table(more))
    widgets.text(rounds.small_print(more, result), "note")
    if more.sample_size:
        _draw(more)


def show() -> None:
    if not (result := widgets.result_or_pointer()):
        return
    _start_from(result)
    question_side, answer_side = st.columns([1, 3], gap="large")
    try:
        with question_side:
            widgets.source_badge()
            more = _ask(result)
        with answer_side.container(gap="xsmall"):
            _answer(result, more)
    except InputError as error:
        with answer_side:
            widgets.problem(error)
