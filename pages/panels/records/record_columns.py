"""Confirm which column holds what, and how tiers are formed."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from anchorcrc_core.files.cells.sheet import Sheet
from anchorcrc_core.files.records.roles import Part, Roles
from anchorcrc_core.files.records.tiering import DEFAULT_BANDS, Tiering, typed_cuts
from anchorcrc_core.model.checks import typed_count
from pages.common.session import kept

_HINTS = {
    "id": ("ID", "Rows with the same ID are one person. Files are linked by it."),
    "result": (
        "Review result",
        "Yes for a case, no if not, “not found”, or blank if not reviewed.",
    ),
    "sampled": ("In the sample", "Needed if people outside it can have a result."),
    "group": ("Group", "A site, an age band, or the strata of a stratified sample. Groups add up."),
}


class Extras(NamedTuple):
    parts: list[Part]
    tiering: Tiering
    remapped: list[str]


def confirm_roles(sheet: Sheet, guess: Roles, key: str, several: bool) -> Roles:
    columns, key = list(sheet.columns), f"{key}_{sheet.tabs[:1]}_{hash(tuple(sheet.columns))}"
    if not sheet.has_header and len(columns) > 1:
        st.warning(
            "This file has no header row, so its first row counts as a person and its columns are "
            "numbered. Choose them, or add a header.",
            icon=":material/warning:",
        )
    list_key = f"list_{key}_{guess.all_signalled}"  # Another file can change this guess.
    listed = several and st.checkbox(
        "Everyone in this file is signalled (it is one stream's list)",
        **kept(list_key, guess.all_signalled),
    )
    row = st.container(horizontal=True)

    def pick(role: str) -> str | None:
        label, hint = _HINTS[role]
        options = kept(
            f"{role}_{key}", getattr(guess, role)
        )  # Not an index, so that it can be cleared.
        return row.selectbox(label, columns, None, help=hint, placeholder="None", **options)

    person = pick("id")
    if listed:
        return Roles(person, group=pick("group"), all_signalled=True)
    signals = row.multiselect(
        "Signals",
        columns,
        placeholder="None",
        wrap=True,
        **kept(f"signals_{key}", list(guess.signals)),
    )
    return Roles(person, tuple(signals), pick("result"), pick("sampled"), pick("group"))


def _tiering(row: DeltaGenerator, has_column: bool, by_stream: bool, key: str) -> Tiering:
    if not has_column:
        return Tiering(by_stream=by_stream)
    cuts = row.text_input(
        "Cut a score at",
        placeholder="27, 28.5, 30",
        help="A score on a cut belongs to the band above it.",
        **kept(f"cuts_{key}"),
    )
    bands = row.text_input(
        "Or propose bands: how many?",
        help=f"They come from the scores alone. A score with many values gets {DEFAULT_BANDS} unasked.",
        **kept(f"bands_{key}"),
    )
    count = typed_count(bands, "The number of bands") if bands.strip() else None
    return Tiering(typed_cuts(cuts), count, by_stream)


def confirm_extras(parts: Sequence[Part], key: str, has_draw: bool) -> Extras:
    """The choices that a plain file does not need. A column is named once for all the files."""
    columns = list(dict.fromkeys(column for sheet, _ in parts for column in sheet.columns))
    coded = list(dict.fromkeys(column for _, roles in parts for column in roles.coded))
    row = st.container(horizontal=True)

    def pick(label: str, role: str, hint: str) -> str | None:
        options = kept(f"{role}_{key}")
        unset = "As in the draw" if has_draw and role == "tier" else "None"
        return row.selectbox(label, columns, None, help=hint, placeholder=unset, **options)

    period = pick("Period", "period", "A year, say. A person may appear once in each period.")
    tier = pick(
        "Tiers by column", "tier", "A stage or a score, fixed without sight of the results."
    )
    by_stream = st.checkbox("Tiers by which streams signalled", **kept(f"by_stream_{key}"))
    remapped = st.multiselect(
        "Change what the values mean in",
        coded,
        placeholder="No column",
        help="For example, if a blank result means no.",
        width=400,
        **kept(f"remapped_{key}"),
    )
    chosen = [
        (
            sheet,
            replace(roles, period=period and sheet.find(period), tier=tier and sheet.find(tier)),
        )
        for sheet, roles in parts
    ]
    return Extras(chosen, _tiering(row, bool(tier), by_stream, key), remapped)
