"""Tell a file of counts, which has a row for each table or tier, from a file of people."""

import re
from collections.abc import Iterable

from anchorcrc_core.checks import InputError, quoted
from anchorcrc_core.records.sheet import Sheet
from anchorcrc_core.records.values import normalised

_SHAPES = ({"n1", "n2", "n3", "n4"}, {"cases", "non_cases", "not_sampled"})


def is_counts_file(columns: Iterable[object]) -> bool:
    names = {re.sub("[ -]", "_", normalised(str(column))) for column in columns}
    return any(shape <= names for shape in _SHAPES)


def refuse_counts_file(sheet: Sheet) -> None:
    if is_counts_file(sheet.frame.columns):
        raise InputError(
            f"{quoted(sheet.name)} holds counts, not a row for each person. In the dashboard, turn "
            'on "Several sites, years or tiers" under the form, and load it there. Elsewhere, use '
            "--counts or read_counts."
        )
