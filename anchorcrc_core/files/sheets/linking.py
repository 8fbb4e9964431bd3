"""Decide which rows, within and across sheets, are the same person."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from anchorcrc_core.model.checks import InputError, plural, quoted
from anchorcrc_core.model.notice import Notice

Positions = NDArray[np.intp]

_SHOWN_ROWS = 8


@dataclass(frozen=True)
class RowIndex:
    """Where each of the stacked rows came from."""

    names: Sequence[str]
    sheet: Positions
    number: Positions

    def describe(self, positions: Positions) -> str:
        shown = positions[:_SHOWN_ROWS]
        parts = []
        for sheet in dict.fromkeys(self.sheet[shown].tolist()):
            rows = self.number[shown[self.sheet[shown] == sheet]].tolist()
            listed = ", ".join(map(str, rows))
            noun = "rows" if len(rows) > 1 else "row"
            parts.append(f"{noun} {listed} of {quoted(self.names[sheet])}")
        more = len(positions) - len(shown)
        return " and ".join(parts) + (f", and {more:,} more" if more else "")


def id_keys(ids: "pd.Series[str]") -> "pd.Series[str]":
    """IDs as they are compared: without letter case, or the “.0” of a number."""
    keys = ids.str.lower()
    if keys.str.endswith(".0").any():
        return keys.str.replace(r"^(\d+)\.0$", r"\1", regex=True)
    return keys


def id_order(ids: "pd.Series[str]") -> pd.DataFrame:
    """The columns by which a draw sorts IDs: the shortest first, so that 9 comes before 10."""
    keys = id_keys(ids)
    return pd.DataFrame({"length": keys.str.len(), "key": keys})


def double_entries(ids: "pd.Series[str]") -> "tuple[pd.Series[str], NDArray[np.int8]] | None":
    """The IDs without the --1 and --2 of REDCap's two readers, and which reader each row is of."""
    first, second = (ids.str.endswith(f"--{reader}").to_numpy() for reader in (1, 2))
    if not (first.any() or second.any()):
        return None
    bare = ids.str.replace(r"--[12]$", "", regex=True)
    return (bare, (first + 2 * second).astype(np.int8)) if bare.nunique() < ids.nunique() else None


def link(
    ids: "pd.Series[str]", rows: RowIndex, as_text: Collection[int] = ()
) -> tuple[Positions, list[Notice]]:
    """Each row's person, numbered from 0 in order of first appearance.

    The sheets ``as_text`` are known to have kept their leading zeros.
    """
    keys = id_keys(ids)
    person, distinct = pd.factorize(keys)
    notices = []
    if not keys.equals(ids) and (merged := ids.nunique() - len(distinct)):
        notices.append(
            Notice(
                "id_spellings_matched",
                f"{merged:,} IDs differ from another only in letter case or a final “.0”, and were "
                "taken as the same person.",
                "If they are different people, give them distinct IDs.",
            )
        )
    return _match_lost_zeros(person, pd.Series(distinct), rows, notices, as_text)


def _match_lost_zeros(
    person: Positions,
    distinct: "pd.Series[str]",
    rows: RowIndex,
    notices: list[Notice],
    as_text: Collection[int],
) -> tuple[Positions, list[Notice]]:
    numeric = distinct.str.isdigit()
    padded = (numeric & distinct.str.startswith("0")).to_numpy()
    if not padded.any() or distinct[numeric].str.len().nunique() == 1:
        return person, notices
    bare, _ = pd.factorize(distinct.mask(numeric, distinct.str.lstrip("0")))
    twins = np.bincount(bare)[bare] > 1
    if not twins.any():
        return person, notices

    involved = np.flatnonzero(twins[person])
    spellings = pd.DataFrame(
        {"sheet": rows.sheet[involved], "bare": bare[person[involved]], "id": person[involved]},
        index=involved,
    ).drop_duplicates()
    clashes = spellings[spellings.duplicated(["sheet", "bare"], keep=False)].sort_values("bare")
    if clashes.empty:
        message = (
            f"{plural(int(twins.sum()) - spellings['bare'].nunique(), 'ID')} matched across the files "
            "only once leading zeros were ignored, as happens when Excel drops them. They were linked."
        )
        return bare[person], [*notices, Notice("leading_zeros_matched", message)]
    where = rows.describe(clashes.index.to_numpy())
    if len(rows.names) > 1 and not all(
        sheet in as_text or padded[person[rows.sheet == sheet]].any()
        for sheet in range(len(rows.names))
    ):
        raise InputError(
            f"The IDs in {where} differ only in leading zeros, and another file has no such zeros, "
            "so its IDs cannot be matched safely. Export every file with its IDs as text."
        )
    notice = Notice(
        "ids_differ_by_zeros",
        f"The IDs in {where} differ only in leading zeros, and were kept as different people. "
        "If they are the same people, this result is wrong:",
        "restore the zeros.",
    )
    return person, [*notices, notice]
