"""Read the registry's list with the worksheets that were handed out. Their record says how."""

from dataclasses import replace

import streamlit as st

from anchorcrc_core.files.records.roles import Roles, find_first, guess_roles
from anchorcrc_core.model.draw_record import Draw
from anchorcrc_core.model.imports import Columns
from anchorcrc_core.review.intake import Intake
from anchorcrc_core.review.take_in import ListNeededError, find_list, returned_parts, take_in
from pages.common.meanings import with_meanings
from pages.common.session import IncompleteError, kept, remembered, value_of
from pages.draft.study_draft import draft
from pages.panels.records import record_columns
from pages.panels.records.dropped_files import SLOT, Dropped


def _still_needed(dropped: Dropped, draw: Draw) -> Roles:
    """A draw without a list names no column, and REDCap names its own."""
    columns, listing, named = draw.columns or Columns(), find_list(dropped.sheets, draw), Roles()
    names, guess, row = list(listing.columns), guess_roles(listing), st.container(horizontal=True)
    known = draft.own_counts()
    if known and known.imported and draw.follows(known.draw):  # As they were named last time.
        used = known.imported.columns or Columns()
        signals = tuple(filter(None, map(listing.find, used.signals)))
        guess = Roles(find_first(listing, [used.id]) or guess.id, signals or guess.signals)
    if columns.id is None:
        named = Roles(row.selectbox("ID", names, None, **kept(f"own_id_{dropped.key}", guess.id)))
    if not (columns.signals or columns.tier):
        options = kept(f"own_signals_{dropped.key}", list(guess.signals))
        named = replace(named, signals=tuple(row.multiselect("Signals", names, **options)))
    parts = returned_parts(dropped.sheets, draw, Roles())
    others = [sheet for sheet, roles in parts if roles.result not in ("result", columns.result)]
    if sheet := next((sheet for sheet in others if not sheet.stamp), None):
        options = kept(f"own_result_{dropped.key}_{sheet.name}", guess_roles(sheet).result)
        named = replace(
            named, result=row.selectbox("Review result", sheet.columns, None, **options)
        )
    return named


def _divisions(dropped: Dropped) -> dict[str, str | None]:
    return {role: value_of(f"own_{role}_{dropped.key}") for role in ("group", "tier")}


def has_divisions(dropped: Dropped) -> bool:
    return any(_divisions(dropped).values())


def division_pickers(dropped: Dropped, draw: Draw) -> None:
    """They are optional, so they stand wherever the page has room. ``read`` sees what they hold."""
    names, row = list(find_list(dropped.sheets, draw).columns), st.container(horizontal=True)
    for role, label in {"group": "Group", "tier": "Tiers by column"}.items():
        options = kept(f"own_{role}_{dropped.key}")
        hint = record_columns.GROUP_HINT if role == "group" else None
        row.selectbox(
            label, names, None, placeholder="As in the draw", help=hint, width=220, **options
        )
    if _divisions(dropped)["tier"]:
        record_columns.cut_fields(row, f"own_{dropped.key}")


def read(dropped: Dropped, draw: Draw) -> Intake:
    try:
        named = _still_needed(dropped, draw)
    except ListNeededError as error:
        raise IncompleteError(str(error)) from None
    group, tier = _divisions(dropped).values()
    named = replace(named, group=group, tier=tier)
    tiering = record_columns.typed_tiering(f"own_{dropped.key}") if tier else None
    # The codes of the draw's own columns are on record.
    coded = [
        (sheet, Roles(result=roles.result))
        for sheet, roles in returned_parts(dropped.sheets, draw, named)
        if roles.result
    ]
    if named.signals:
        coded.append((find_list(dropped.sheets, draw), Roles(signals=named.signals)))
    return with_meanings(
        coded,
        SLOT,
        lambda maps: remembered(
            f"{SLOT}_intake",
            (dropped.sheets, draw, named, maps, tiering),
            lambda: take_in(dropped.sheets, draw, named=named, maps=maps, tiering=tiering),
        ),
    )
