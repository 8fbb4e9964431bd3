"""The Design page's third step: plan a further round from the analysis on screen, and draw it."""

import streamlit as st

from anchorcrc_core import InputError
from anchorcrc_core.analysis.result import Result
from anchorcrc_core.planning.next_round import NextRound, Outlook
from anchorcrc_core.presentation.planning import rounds
from anchorcrc_core.render.figures.charts import curves_figure
from anchorcrc_core.sampling import list_draws
from pages.common import widgets
from pages.draft import state
from pages.panels.design import draw_files
from pages.panels.estimate import record_import
from pages.shell import tab_storage

_BUY, _REACH = "What do more reviews buy?", "How many reach a target?"
_BEST, _EVEN = "Where they help most", "In proportion"
_USUAL_ROUND = 200

tab_storage.keep("more_*")


def _start_from(outlook: Outlook) -> None:
    """Each study starts from its own numbers: the rest of its planned reviews, if it has any."""
    if st.session_state.get("more_study") != state.study_id():
        loaded = state.source()
        draw = loaded and loaded.records and loaded.records.draw
        rest = draw.still_planned if draw else 0
        st.session_state.update(
            more_study=state.study_id(),
            more_reviews=min(rest or _USUAL_ROUND, outlook.left),
            more_target=float(f"{0.75 * outlook.half_width_now:.2g}"),
        )


def _ask(result: Result) -> NextRound:
    question = st.radio("The question", [_BUY, _REACH], **state.kept("more_question"))
    if question == _BUY:
        size = st.number_input("Further reviews", value=None, step=10, **state.kept("more_reviews"))
    else:
        target = widgets.number_field("Target: give or take, in cases", "more_target")
    hints = ["By the results so far.", "As a simple random sample would."]
    way = st.radio("Share them out", [_BEST, _EVEN], captions=hints, **state.kept("more_way"))
    st.caption(f"{rounds.FIX_THE_SIZE} Further rounds are anchorcrc's addition to the paper.")
    outlook = Outlook.of(result, guided=way == _BEST)
    return NextRound(outlook, size if question == _BUY else outlook.reviews_for(target))


def _draw(more: NextRound) -> None:
    loaded = state.source()
    records = loaded.records if loaded else None
    roster = record_import.roster_of(records)
    if records is None or roster is None:
        whose = "that period's" if state.data().by == "period" else "the registry's"
        raise state.IncompleteError(
            f"To draw them, load {whose} whole list of IDs on the Estimate page, with the worksheets "
            "and the record of the draw. The counts alone do not say who has been drawn."
        )
    draw_files.show(
        f"Draw {more.sample_size:,} more",
        "import_next",
        (records, more),
        lambda seed: list_draws.draw_next(more, records, roster, seed),
        not state.is_example(),
    )


def _answer(result: Result, more: NextRound) -> None:
    labels = state.labels()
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
    _start_from(Outlook.of(result))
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
