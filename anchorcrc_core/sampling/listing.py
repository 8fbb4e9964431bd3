"""The people whom a sample is drawn from: each once, in an order that their rows' cannot change."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from anchorcrc_core.files.cells.limits import MAX_ROWS
from anchorcrc_core.files.cells.linking import id_keys, id_order
from anchorcrc_core.files.cells.values import NO_ID_VALUE, text_column
from anchorcrc_core.model import checks
from anchorcrc_core.model.counts import BoolArray
from anchorcrc_core.model.draw_record import fingerprint

Ids = int | Sequence[str]


def _texts(values: object, name: str, wanted: str) -> "pd.Series[str]":
    is_list = isinstance(values, Iterable) and not isinstance(values, str)
    if not is_list or getattr(values, "ndim", 1) != 1:
        raise checks.InputError(f"{name} is a {type(values).__name__}; give {wanted}.")
    return text_column(pd.Series(list(values)))  # type: ignore[call-overload]


def _ids(ids: Ids) -> "pd.Series[str]":
    if isinstance(ids, int | np.integer):
        size = checks.whole_number(ids, "The number of IDs to draw from", 1, MAX_ROWS)
        return pd.Series(np.arange(1, size + 1)).astype("str")
    text = _texts(ids, "ids", "a list or a column of IDs, or a whole number")
    if (blank := text.isin(NO_ID_VALUE)).any():
        raise checks.InputError(
            f"ID number {blank.argmax() + 1:,} in the list is empty or missing."
        )
    return text


@dataclass(frozen=True, eq=False)
class Listing:
    people: pd.DataFrame = field(repr=False)
    duplicate_rows: int
    has_signals: bool
    has_tiers: bool

    @classmethod
    def of(
        cls, ids: Ids, signalled: Sequence[bool] | None = None, tiers: Sequence[str] | None = None
    ) -> "Listing":
        text = _ids(ids)
        flags = np.zeros(len(text), dtype=bool) if signalled is None else np.asarray(signalled)
        if flags.shape != text.shape or not np.isin(flags, (0, 1)).all():
            raise checks.InputError("signalled must hold one True or False for each ID.")
        rows = id_order(text).assign(signalled=flags.astype(bool), id=text)
        if tiers is not None:
            names = _texts(tiers, "tiers", "a list or a column of tiers' names")
            if len(names) != len(text) or (names == "").any():
                raise checks.InputError("tiers must hold one tier's name for each ID.")
            rows["tier"] = names
            if (torn := rows.drop_duplicates(["key", "tier"]).duplicated("key")).any():
                raise checks.InputError(
                    f"ID number {torn.idxmax() + 1:,} in the list repeats an earlier one, but in "  # type: ignore[operator]
                    "another tier. Each person belongs to one."
                )
        people = rows.sort_values(list(rows.columns)).drop_duplicates("key", keep="last")
        return cls(people, len(rows) - len(people), signalled is not None, tiers is not None)

    @cached_property
    def ids(self) -> list[str]:
        return self.people["id"].tolist()

    @cached_property
    def fingerprint(self) -> str:
        return fingerprint(self.ids)

    @property
    def signalled(self) -> BoolArray:
        return self.people["signalled"].to_numpy()

    def among(self, ids: Sequence[str]) -> BoolArray:
        keys = id_keys(_texts(ids, "already_drawn", "a list or a column of IDs"))
        if strangers := int((~keys.isin(self.people["key"])).sum()):
            raise checks.InputError(f"{strangers:,} of the IDs already drawn are not in the list.")
        return self.people["key"].isin(keys).to_numpy()
