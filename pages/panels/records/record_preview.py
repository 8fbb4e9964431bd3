"""What the records come to, and the questions to answer before their counts are used."""

from collections.abc import Callable, Sequence

import streamlit as st

from anchorcrc_core import InputError
from anchorcrc_core.analysis.notices.paper_notices import NOBODY_REVIEWED
from anchorcrc_core.files.import_checks.controls import as_expected
from anchorcrc_core.files.records.roles import Part
from anchorcrc_core.files.records.tabulate import Records
from anchorcrc_core.model.checks import typed_count
from anchorcrc_core.model.notice import Notice
from anchorcrc_core.presentation.result import analysis_tables, record_tables
from pages.common import widgets
from pages.common.session import kept
from pages.draft.study_draft import draft

# The button goes when its tab closes, and the keyboard's focus would go with it.
_KEEP_FOCUS = """<script>
if (!window.anchorcrcKeepsFocus) {
  window.anchorcrcKeepsFocus = true;
  document.addEventListener("click", (event) => {
    if (!event.target.closest(".st-key-use_counts button")) return;
    let tries = 300;
    const timer = setInterval(() => {
      const tab = document.querySelector('.st-key-estimate_tab [role="tab"]');
      const arrived = tab?.getAttribute("aria-selected") === "true";
      if (arrived) tab.focus();
      if (arrived || !--tries) clearInterval(timer);
    }, 100);
  }, true);
}
</script>"""


def _totals(records: Records, key: str) -> tuple[str, str]:
    """Show the three totals, and take the two that the user may know."""
    data = records.data
    people = "People, over all periods" if data.is_series else "People"
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        totals = {people: data.population, "Signals": records.signals, "Reviews": data.reviewed}
        for label, total in totals.items():
            if total is not None:
                st.metric(label, f"{total:,}", width="content")
        st.space("stretch")
        first, second = (
            st.text_input(
                f"{what} you expect",
                placeholder="Optional",
                help="Nearly every misreading changes this total, so it is a good check.",
                autocomplete="off",
                width=170,
                **kept(f"expected_{what}_{key}"),
            )
            for what in ("People", "Reviews")
        )
    return first, second


def _is_answered(doubt: Notice, key: str) -> bool:
    widgets.notices([doubt])
    # A doubt with other numbers in it is another question.
    return st.checkbox(doubt.if_right or "", **kept(f"sure_{key}_{hash(doubt.message)}"))


def _questions(records: Records, typed: tuple[str, str], key: str) -> Records | None:
    """The records, once they match the user's totals and every doubt has its answer."""
    try:
        people, reviews = (
            typed_count(text, f"The expected number of {what}") if text.strip() else None
            for text, what in zip(typed, ("people", "reviews"), strict=True)
        )
        records = as_expected(records, people, reviews)
        answers = [_is_answered(n, key) for n in records.warnings if n.if_right]
        widgets.notices(n for n in records.warnings if not n.if_right)
        if not records.data.reviewed:
            raise InputError(NOBODY_REVIEWED.message)
    except InputError as error:
        widgets.problem(error)
        return None
    return records if all(answers) else None


def first_rows(parts: Sequence[Part]) -> None:
    for part in parts:
        widgets.table(record_tables.first_rows_table(part))


def show(
    records: Records, parts: Sequence[Part], key: str, apply: Callable[[Records], None]
) -> None:
    checked = _questions(records, _totals(records, key), key)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            "Use these counts",
            key="use_counts",
            type="primary",
            on_click=apply,
            args=(checked,),
            disabled=checked is None,
        )
        if checked is None:
            st.caption(
                "First correct, or confirm, what is questioned above. To say what a value or a "
                "blank means, open **Periods, tiers and codes**."
            )
        elif draw := records.draw:
            rounds = f" in {len(draw.rounds)} rounds" if draw.rounds[1:] else ""
            st.caption(
                f"The totals match the record of the draw: {draw.drawn:,} of {draw.population:,} people"
                f"{rounds}."
            )
        st.html(_KEEP_FOCUS, unsafe_allow_javascript=True, width="content")
    counts_side, rows_side = st.columns(2, gap="large")
    with counts_side:
        if cells := records.data.cells_alone:
            widgets.table(analysis_tables.counts_table(cells, draft.labels()))
        else:
            widgets.table(record_tables.sizes_table(records.data))
        widgets.table(record_tables.account_table(records))
    with rows_side:
        first_rows(parts)
