"""What a plan is for, and what subgroups or a difference need beyond the usual guesses."""

import numpy as np
import streamlit as st

from anchorcrc_core import InputError
from anchorcrc_core.files.records.divisions import divide
from anchorcrc_core.files.records.linked_rows import gather
from anchorcrc_core.files.records.roles import Roles, guess_roles
from anchorcrc_core.files.sheets.sheet import Sheet
from anchorcrc_core.model.checks import quoted
from anchorcrc_core.planning.brief import MAX_PLANNED_LEVELS
from anchorcrc_core.planning.interfaces import AnyPlan
from anchorcrc_core.presentation.planning.plans import aim_of
from pages.common import buttons, uploads, widgets
from pages.common.session import kept
from pages.draft.design_inputs import AIMS, DIFFERENCE, ONE_SIGNAL, SUBGROUPS, TOTAL
from pages.draft.study_draft import draft
from pages.panels.design import rows_editor
from pages.panels.records import dropped_files

_HINTS = [
    "The number of cases, or the prevalence.",
    "Each level of a column, such as sex or race.",
    "Between two groups, sites or years.",
]
_KNOWN_PPV = (
    "With a PPV from elsewhere, no signal needs review. This curve never reaches zero: that PPV "
    "leaves to chance how many of your own signals are true."
)


def choose() -> None:
    guesses = draft.guesses
    with st.popover(f"Plan for: {guesses.aim.lower()}", key="design_aim_popover"):
        st.radio("What will be reported", AIMS, captions=_HINTS, **guesses.widget("aim"))
        widgets.number_field(
            "Charts lost or ineligible (%)",
            placeholder="None",
            help="So many more are drawn, to end with the reviews that you plan.",
            **guesses.widget("lost"),
        )
        if (guesses.aim, guesses.kind) == (TOTAL, ONE_SIGNAL):
            st.checkbox(
                "Add the curve for a known PPV", help=_KNOWN_PPV, **guesses.widget("known_ppv")
            )


def _take_shares(sheet: Sheet, column: str) -> None:
    _, division = divide(gather([(sheet, Roles(guess_roles(sheet).id, group=column))], {}))
    if not 2 <= len(division.labels) <= MAX_PLANNED_LEVELS:
        raise InputError(
            f"Column {quoted(column)} has {len(division.labels):,} different values. Subgroups need "
            f"from 2 to {MAX_PLANNED_LEVELS}."
        )
    people = np.bincount(division.table)
    pairs = zip(division.labels, (100 * people / people.sum()).tolist(), strict=True)
    rows = [
        [name, np.format_float_positional(share, 4, fractional=False, trim="-")]
        for name, share in pairs
    ]
    # These fields are already drawn, so they can change only before the next run.
    buttons.soon(
        lambda: draft.guesses.update(column=column, levels=rows, population=f"{people.sum():,}")
    )


def _from_the_list() -> None:
    uploads.uploader("The registry's list. It stays loaded for the draw", dropped_files.SLOT)
    if not (sheets := dropped_files.opened(uploads.list_files(dropped_files.SLOT)).sheets):
        return
    sheet = max(sheets, key=len)
    column = st.selectbox("Column", sheet.columns, None, **kept(f"plan_by_{sheet.name}"))
    if buttons.pressed("Take its shares, and the registry size", disabled=not column) and column:
        _take_shares(sheet, column)


def _subgroups() -> None:
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        st.text_input("Subgroups by", placeholder="Sex, say", **draft.guesses.widget("column"))
        with st.popover("From the list", key="design_list_popover"), st.container(width=380):
            try:
                _from_the_list()
            except InputError as error:
                widgets.problem(error)
    st.space(12)  # For the table's toolbar, which would cover the button above it.
    columns = {"% of the registry": st.column_config.TextColumn(alignment="right")}
    rows_editor.edit("levels", {"Subgroup": "str", "% of the registry": "str"}, columns)


def _difference() -> None:
    st.caption("The other group, site or year is sampled apart, at the same rate.")
    guesses = draft.guesses
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        st.text_input("Its size", placeholder="The same", **guesses.widget("other_population"))
        widgets.number_field(
            widgets.label("Its prevalence (%)"), **guesses.widget("other_prevalence")
        )
        widgets.number_field("Power (%)", **guesses.widget("power"))


def show() -> None:
    {SUBGROUPS: _subgroups, DIFFERENCE: _difference}[draft.guesses.aim]()


def offer_own_rates(plan: AnyPlan) -> None:
    guesses = draft.guesses
    if not plan.brief.subgroups:
        return
    base = guesses.in_proportion(plan.design, plan.sample_size)
    raised = plan if guesses.own_rates else guesses.at_own_rates(base)
    if not ((extra := raised.reviews_in_all - plan.sample_size) or guesses.own_rates):
        return
    more = raised.cost and base.cost and raised.cost - base.cost
    dearer = f", costing {aim_of(plan, draft.labels()).money(more)}" if more else ""
    st.checkbox(
        f"Sample those that miss the target at their own rate: {extra:,} more reviews{dearer}",
        help="The draw on the Review page then needs a list with the subgroups and the signals.",
        **guesses.widget("own_rates"),
    )
