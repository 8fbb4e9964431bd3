"""Cells that hold something other than the value that they seem to."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from anchorcrc_core.checks import InputError, quoted
from anchorcrc_core.counts import BoolArray
from anchorcrc_core.records.footnotes import has_mark
from anchorcrc_core.records.sheet import Sheet
from anchorcrc_core.records.values import text_column


def refuse_footnote_marks(
    sheet: Sheet, columns: Iterable[str], rows: BoolArray | None = None
) -> None:
    """A mark is not dropped unasked: it may be a power, or qualify the number."""
    for column in columns:
        if pd.api.types.is_numeric_dtype(sheet[column].dtype):
            continue
        texts = text_column(sheet[column])
        marks = [text for text in texts[~texts.str.isascii()].unique() if has_mark(text)]
        if marks and (found := texts.isin(marks).to_numpy() & (rows is None or rows)).any():
            raise InputError(
                f"Column {quoted(column)} has a number with a superscript, such as a footnote "
                f"mark, in {sheet.describe(np.flatnonzero(found))}. Remove the superscript."
            )
