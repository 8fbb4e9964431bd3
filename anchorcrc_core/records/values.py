"""What a cell means: yes, no or missing. Any other value is for the user to map."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from anchorcrc_core.checks import InputError, quoted

YES, NO, MISSING = 1, 0, -1
Codes = NDArray[np.int8]
ValueMap = Mapping[object, bool | None]

MEANINGS: dict[str, bool | None] = {
    **dict.fromkeys(("1", "yes", "y", "true", "positive", "checked"), True),
    **dict.fromkeys(("0", "no", "n", "false", "negative", "unchecked"), False),
    **dict.fromkeys(("", "na", "n/a", ".", "nan", "<na>"), None),
}
ANSWERS = {"yes": True, "no": False, "missing": None}  # What a user may map a value to.
UNCALCULATED = "#uncalculated formula"
# IDs and groups are otherwise free text. "Unknown" is a fair name for a group, but not for a person.
NO_GROUP_VALUE = ("", "NA", ".")
_PLACEHOLDERS = "na n/a <na> NaN null none unknown missing . - ? #n/a #ref! #value! #name?"
NO_ID_VALUE = frozenset(
    spelling
    for word in ("", UNCALCULATED, *_PLACEHOLDERS.split())
    for spelling in (word, word.lower(), word.upper(), word.title())
)
MAX_DISTINCT_VALUES = 60

_CODES = {True: YES, False: NO, None: MISSING}


def cell_text(value: object) -> str:
    if isinstance(value, str):
        return value.strip()
    if value is None or value is pd.NA or value != value:
        return ""
    if isinstance(value, float | np.floating) and value.is_integer():
        return str(int(value))
    return str(value)


def normalised(text: str) -> str:
    """Without differences of case, spacing and accent encoding, and with 1.0 or 1,0 as 1."""
    text = " ".join(unicodedata.normalize("NFKC", text).casefold().split())
    return re.sub(r"^(-?\d+)[.,]0{1,2}$|^(-?\d+)\.0+$", r"\1\2", text)


def text_column(column: "pd.Series[Any]") -> "pd.Series[str]":
    if isinstance(column.dtype, pd.StringDtype):
        return column.fillna("").str.strip()
    if pd.api.types.is_integer_dtype(column.dtype):
        return column.astype("str").fillna("")
    return pd.Series(list(map(cell_text, column)), index=column.index, dtype="str")


@dataclass(frozen=True)
class Levels:
    """A column as its distinct values, and each row's position among them."""

    texts: list[str]
    positions: NDArray[np.intp]

    @classmethod
    def of(cls, column: "pd.Series[Any]") -> "Levels":
        positions, distinct = pd.factorize(column, use_na_sentinel=False)
        return cls(list(map(cell_text, distinct)), positions)

    def counts(self) -> dict[str, int]:
        """Rows per normalised value."""
        counts: dict[str, int] = {}
        for text, count in zip(self.texts, np.bincount(self.positions).tolist(), strict=True):
            counts[normalised(text)] = counts.get(normalised(text), 0) + count
        return dict(sorted(counts.items()))


class UnknownValuesError(InputError):
    """``values`` maps each column to its values of unknown meaning, and those to their counts."""

    def __init__(self, values: dict[str, dict[str, int]]) -> None:
        self.values = values
        listing = "; ".join(
            f"column {quoted(column)} has "
            + ", ".join(f"{quoted(v)} ({n:,} row{'s' * (n > 1)})" for v, n in counts.items())
            for column, counts in values.items()
        )
        super().__init__(
            f"Some values have no known meaning: {listing}. Map each to yes, no or missing. "
            "Unless you map them too, 1 is read as yes and 0 as no."
        )


def decode(levels: Levels, column: str, mapping: ValueMap) -> Codes:
    """Each row as YES, NO or MISSING. The user's mapping overrides the built-in meanings."""
    meanings = dict(MEANINGS)
    for value, meaning in mapping.items():
        if meaning not in _CODES:
            raise InputError(
                f"Value {quoted(value)} of column {quoted(column)} is mapped to {quoted(meaning)}; "
                "it must be True, False or None."
            )
        meanings[normalised(cell_text(value))] = meaning
    many = len(levels.texts) > 20 * MAX_DISTINCT_VALUES + len(mapping)
    unknown = {} if many else {v: n for v, n in levels.counts().items() if v not in meanings}
    # So many values may be IDs or names, which must not appear in a message.
    if many or len(unknown) > MAX_DISTINCT_VALUES:
        raise InputError(
            f"Column {quoted(column)} has {len(levels.texts):,} different values, so it is not a "
            "yes-or-no column. Choose another, or recode it."
        )
    if unknown:
        raise UnknownValuesError({column: unknown})
    codes = np.array([_CODES[meanings[normalised(text)]] for text in levels.texts], dtype=np.int8)
    return codes[levels.positions]
