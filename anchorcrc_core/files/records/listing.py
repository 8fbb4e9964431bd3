"""The people in a registry's files, as a list to draw a sample from."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from anchorcrc_core.files.import_checks.known_checks import refuse_if_all_are_known
from anchorcrc_core.files.records.divisions import Division, divide
from anchorcrc_core.files.records.id_list import IdList
from anchorcrc_core.files.records.linked_rows import LinkedRows, gather
from anchorcrc_core.files.records.roles import Part
from anchorcrc_core.files.records.tiering import Tiering, Tiers, form_tiers
from anchorcrc_core.files.sheets.values import MISSING, ValueMap, listed_values
from anchorcrc_core.model.checks import plural
from anchorcrc_core.model.counts import BoolArray
from anchorcrc_core.model.imports import Columns
from anchorcrc_core.model.notice import Notice


def ids_of(people: LinkedRows) -> "pd.Series[str]":
    """As the longest file spells them, and there the first in sort order, whatever the rows' order."""
    assert people.ids is not None
    lengths = np.bincount(people.rows.sheet) * [not roles.is_returned for _, roles in people.parts]
    if (
        lengths[0] == people.count == people.person[lengths[0] - 1] + 1
        and (lengths[1:] < lengths[0]).all()
    ):
        return people.ids.iloc[: people.count].reset_index(drop=True)  # The first lists each once.
    length = lengths[people.rows.sheet]
    rows = pd.DataFrame({"person": people.person, "short": -length, "id": people.ids})
    return (
        rows.sort_values(list(rows.columns)).drop_duplicates("person")["id"].reset_index(drop=True)
    )


def list_people(
    people: LinkedRows, division: Division, tiers: Tiers | None, drawn: BoolArray
) -> IdList:
    is_known = people.known != MISSING

    def tabulate() -> pd.DataFrame:
        table = pd.DataFrame({"id": ids_of(people), "signalled": people.signalled, "drawn": drawn})
        if division.by:
            table["group"] = pd.Index(division.labels)[division.table]
        if tiers:
            table["tier"] = pd.Index(tiers.names)[tiers.tier]
        return table[~is_known] if is_known.any() else table

    listed = IdList(tabulate, known=int(is_known.sum()))
    return (
        replace(listed, tier_order=tuple(tiers.names), cuts=tiers.tiering.cuts) if tiers else listed
    )


def as_recorded(columns: Columns, listed: IdList, maps: Mapping[str, ValueMap]) -> Columns:
    """With the cuts that were used, proposed or not, and with the signals' codes."""
    return columns._replace(cuts=listed.cuts, values=listed_values(maps, columns.with_codes))


def read_id_list(
    part: Part, maps: Mapping[str, ValueMap], tiering: Tiering | None = None
) -> IdList:
    return id_list_of(gather([part], maps), tiering)


def id_list_of(rows: LinkedRows, tiering: Tiering | None = None) -> IdList:
    """One entry per person, linked and put into tiers as the record import will do it later."""
    people, division = divide(rows)
    refuse_if_all_are_known(people)
    tiers = form_tiers(people, tiering or Tiering())
    listed = list_people(people, division, tiers, drawn=np.zeros(people.count, dtype=bool))
    # People are numbered as they first appear, so a repeat sets no new record.
    repeats = np.flatnonzero(np.diff(np.maximum.accumulate(people.person), prepend=-1) == 0)
    warnings = list(people.notices)
    if len(repeats):
        notice = Notice(
            "duplicate_ids",
            f"{plural(len(repeats), 'row repeats', 'rows repeat')} an earlier ID: "
            f"{people.rows.describe(repeats)}. "
            "Each person enters the draw once;",
            "check that they really are the same people.",
        )
        warnings.append(notice)
    return replace(listed, duplicate_rows=len(repeats), warnings=warnings)
