"""Draw the anchor sample from a list of IDs, with a blind worksheet and a record of the draw."""

import datetime
import hashlib
import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from anchorcrc_core import checks
from anchorcrc_core.records.limits import MAX_ROWS
from anchorcrc_core.records.linking import id_keys
from anchorcrc_core.records.values import NO_ID_VALUE, text_column
from anchorcrc_core.spreadsheet import new_workbook
from anchorcrc_core.version import __version__

MAX_SAMPLE = 1_000_000  # A worksheet has 1,048,576 rows.


@dataclass(frozen=True)
class Sample:
    """The result of :func:`anchorcrc_core.draw_sample`. ``record`` holds no ID."""

    ids: tuple[str, ...] = field(repr=False)
    record: dict[str, Any]

    def record_json(self) -> str:
        return json.dumps(self.record, indent=2) + "\n"

    def worksheet(self) -> bytes:
        """An Excel file for the reviewers: IDs as text, an empty result, and no signal."""
        with new_workbook() as (book, output):
            sheet = book.add_worksheet("Review")
            text = book.add_format({"num_format": "@"})
            sheet.set_column(0, 0, 24, text)
            sheet.set_column(1, 2, 14)
            sheet.write_row(0, 0, ["id", "sampled", "result"], book.add_format({"bold": True}))
            sheet.freeze_panes(1, 0)
            for row, person in enumerate(self.ids, start=1):
                sheet.write_string(row, 0, person, text)
                sheet.write_string(row, 1, "yes")
            prompt = "yes if the chart shows a case, no if not. Leave blank if not reviewed."
            choice = {"validate": "list", "source": ["yes", "no"], "input_message": prompt}
            sheet.data_validation(1, 2, len(self.ids), 2, choice)
        return output.getvalue()


def _listing(ids: int | Sequence[str], signalled: Sequence[bool] | None) -> pd.DataFrame:
    if isinstance(ids, int | np.integer):
        size = checks.whole_number(ids, "The number of IDs to draw from", 1, MAX_ROWS)
        text = pd.Series(np.arange(1, size + 1)).astype("str")
    elif isinstance(ids, Iterable) and not isinstance(ids, str) and getattr(ids, "ndim", 1) == 1:
        text = text_column(pd.Series(list(ids)))
    else:
        raise checks.InputError(
            f"ids is a {type(ids).__name__}; give a list or a column of IDs, or a whole number."
        )
    if (blank := text.isin(NO_ID_VALUE)).any():
        raise checks.InputError(
            f"ID number {blank.argmax() + 1:,} in the list is empty or missing."
        )
    flags = np.zeros(len(text), dtype=bool) if signalled is None else np.asarray(signalled)
    if flags.shape != text.shape or not np.isin(flags, (0, 1)).all():
        raise checks.InputError("signalled must hold one True or False for each ID.")
    keys = id_keys(text)
    return pd.DataFrame(
        {"length": keys.str.len(), "key": keys, "signalled": flags.astype(bool), "id": text}
    )


def draw_sample(
    ids: int | Sequence[str],
    sample_size: int,
    *,
    seed: int,
    signalled: Sequence[bool] | None = None,
    signals_reviewed: int | None = None,
) -> Sample:
    """Draw without replacement from a list of IDs, or from 1 to ``ids``.

    The same seed and IDs give the same sample in any order. A repeated ID counts once, and the
    record says how many there were. With ``signalled`` (one flag per ID), exactly
    ``signals_reviewed`` of the sample are signalled records.
    """
    seed = checks.seed(seed)
    if (signalled is None) != (signals_reviewed is None):
        raise checks.InputError("A split by signal needs both signalled and signals_reviewed.")
    listed = _listing(ids, signalled)
    people = listed.sort_values(list(listed.columns)).drop_duplicates("key", keep="last")
    name = f"The number of reviews, from {len(people):,} IDs,"
    sample_size = checks.whole_number(sample_size, name, 1, min(len(people), MAX_SAMPLE))
    flagged = people["signalled"].to_numpy()
    strata = {"all": (np.arange(len(people)), sample_size)}
    if signals_reviewed is not None:
        split = checks.whole_number(signals_reviewed, "The signalled reviews", 0, sample_size)
        strata = {
            "signalled": (np.flatnonzero(flagged), split),
            "unsignalled": (np.flatnonzero(~flagged), sample_size - split),
        }
    for stratum, (members, size) in strata.items():
        if size > len(members):
            raise checks.InputError(
                f"The plan reviews {size:,} {stratum} records, but the list has {len(members):,}."
            )
    rng = np.random.default_rng(seed)
    chosen = [rng.choice(members, size, replace=False) for members, size in strata.values()]
    record = {
        "date": datetime.date.today().isoformat(),
        "seed": seed,
        "sampling": "simple" if signalled is None else "by_signal",
        "population": len(people),
        "sample_size": sample_size,
        "strata": {k: {"size": len(members), "drawn": n} for k, (members, n) in strata.items()},
        "duplicate_rows": len(listed) - len(people),
        "id_list_sha256": hashlib.sha256("\n".join(people["id"].tolist()).encode()).hexdigest(),
        "anchorcrc": __version__,
        "numpy": np.__version__,
    }
    # In ID order, so that a row's position does not betray its signal.
    return Sample(tuple(people["id"].iloc[np.sort(np.concatenate(chosen))]), record)
