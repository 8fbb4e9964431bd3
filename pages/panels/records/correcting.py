"""The controls that put one column's reading right. The draft keeps what they say."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace

import streamlit as st

from anchorcrc_core.files.records.subgroups import People
from anchorcrc_core.files.records.years import PER_YEAR
from anchorcrc_core.files.sheets.values import (
    ANSWERS,
    OF_A_RESULT,
    is_free_text,
    may_identify,
    normalised,
    typed_values,
)
from anchorcrc_core.model.checks import plural, quoted
from anchorcrc_core.model.corrections import UNKNOWN
from anchorcrc_core.model.periods import PERIOD_UNITS
from anchorcrc_core.model.study_counts import StudyCounts
from pages.common import buttons, widgets
from pages.common.session import value_of
from pages.draft.study_draft import draft

_MOST_FIELDS = 30
_UNITS = {"iso-week": "ISO week", "cdc-week": "US CDC (MMWR) week"}


def recode(column: str, new_names: Mapping[str, str]) -> None:
    draft.corrections = draft.corrections.recoded((column, *each) for each in new_names.items())


def _recodes(column: str) -> dict[str, str]:
    return {value: new for name, value, new in draft.corrections.recodes if name == column}


def _label(value: str, rows: int) -> str:
    return widgets.as_markdown(f"{quoted(value) if value else 'Blank'} ({plural(rows, 'row')})")


def answers(column: str, meanings: Mapping[str, Counter[str]], *, is_result: bool) -> None:
    options = [answer for answer in ANSWERS if is_result or answer not in OF_A_RESULT]
    values = {v: (word, n) for word, rows in meanings.items() for v, n in rows.items()}
    shown = [v for v, (_, n) in values.items() if not (may_identify(v, n) or is_free_text(v))]
    with st.container(horizontal=True):
        for value in sorted(shown)[:_MOST_FIELDS]:
            meaning, rows = values[value]
            meaning = _recodes(column).get(value, meaning)
            st.selectbox(
                _label(value, rows),
                options,
                options.index(meaning) if meaning in options else None,
                key=(key := f"answer_as_{column}_{value!r}_{meaning}"),
                on_change=lambda value=value, key=key: recode(column, {value: value_of(key)}),
                width=170,
            )


def names(column: str, people: People, hint: str) -> None:
    """A field for each value, or else one for its codes for unknown."""
    written, rows = people.as_written(column), Counter[str]()
    spelt = dict(zip(written.keys, written.texts, strict=True))
    for key, count in written.counts().items():
        rows[spelt[key]] = count
    if len(rows) > _MOST_FIELDS:
        with st.container(horizontal=True):
            _list_of_values("Codes for unknown, such as 98, 99", column, lambda _: UNKNOWN)
            _list_of_values("Values that are meant as they stand", column, str)
        rows = Counter(
            {value: n for value, n in rows.items() if not value.replace(".", "").isdigit()}
        )
    shown = [value for value, n in rows.most_common(_MOST_FIELDS) if not may_identify(value, n)]
    recodes = {normalised(value): (value, new) for value, new in _recodes(column).items()}
    if shown:
        st.caption(f"{hint} Type **{UNKNOWN}** beside a code for unknown.")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for text in sorted(shown, key=lambda each: (len(each) * each.isdigit(), each)):
            value, new = recodes.get(normalised(text), (text, ""))
            st.text_input(
                _label(text, rows[text]),
                new,
                placeholder="As it is",
                autocomplete="off",
                key=(key := f"recode_{column}_{value!r}_{new!r}"),
                on_change=lambda value=value, key=key: recode(
                    column, {value: value_of(key).strip()}
                ),
                width=170,
            )


def _list_of_values(label: str, column: str, new_name: Callable[[str], str]) -> None:
    old = [value for value, new in _recodes(column).items() if new == new_name(value)]
    key = f"values_{label}_{column}_{old}"

    def change() -> None:
        typed = filter(None, map(str.strip, typed_values(value_of(key))))
        recode(column, dict.fromkeys(old, "") | {value: new_name(value) for value in typed})

    st.text_input(label, ", ".join(old), placeholder="None", key=key, on_change=change, width=260)


def spellings(column: str, pairs: list[tuple[str, str]]) -> None:
    for rare, common in pairs:
        with st.container(horizontal=True, vertical_alignment="center"):
            widgets.text(
                f"Are {quoted(rare)} and {quoted(common)} the same level of {quoted(column)}?"
            )
            key = f"{column}_{rare}_{common}"
            short, full = sorted((rare, common), key=lambda name: len(name) > 1)
            buttons.button("Yes, join them", recode, column, {short: full}, key=f"join_{key}")
            buttons.button("No", recode, column, {rare: rare, common: common}, key=f"apart_{key}")


def ages(column: str, people: People) -> None:
    said = draft.corrections
    unit, on = (said.age_unit, said.age_on) if said.age == column else (None, None)
    others = [name for name in people.columns if name != column]
    units, keys = [*PER_YEAR, *others], (f"age_unit_{column}_{unit}", f"age_on_{column}_{on}")

    def say(unit: str | None, on: str | None) -> None:
        draft.corrections = replace(draft.corrections, age=column, age_unit=unit, age_on=on or None)

    row = st.container(horizontal=True)
    row.selectbox(
        "The ages are in",
        units,
        units.index(unit) if unit in units else None,
        lambda each: each if each in PER_YEAR else f"the unit in column {each}",
        placeholder="Choose",
        key=keys[0],
        on_change=lambda: say(value_of(keys[0]), None),
        width=260,
    )
    row.text_input(
        "Or, from dates of birth, the ages on",
        on or "",
        placeholder="2023-07-01, or a column's name",
        key=keys[1],
        on_change=lambda: say(None, value_of(keys[1]).strip()),
        width=260,
    )
    if not on:
        names(column, people, "Type the band that a label stands for, such as 40-59.")


def periods(data: StudyCounts) -> None:
    labels, said = data.ordered_labels, data.corrections
    keys = [f"{what}_{labels}_{said.period_unit}" for what in ("period_order", "period_unit")]
    row = st.container(horizontal=True, vertical_alignment="bottom")
    order = row.multiselect(
        "The periods, from the earliest",
        labels,
        labels,
        help="To change the order, clear the box and pick them in turn.",
        select_all=False,
        wrap=True,
        key=keys[0],
    )
    unit = row.selectbox(
        "Each period is a",
        PERIOD_UNITS,
        PERIOD_UNITS.index(said.period_unit) if said.period_unit else None,
        lambda each: _UNITS.get(each, each),
        placeholder="As its label says",
        key=keys[1],
        width=220,
    )
    with row:
        buttons.button(
            "This is right",
            draft.time_periods,
            order,
            unit,
            type="primary" if data.timeline.doubt else "secondary",
            disabled=len(order) < len(labels),
        )
