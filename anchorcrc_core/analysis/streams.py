"""What each signal stream adds."""

import pandas as pd

from anchorcrc_core.analysis.breakdown import ppv_of
from anchorcrc_core.analysis.stratification import Stratification
from anchorcrc_core.files.records.streams import EVERY_STREAM
from anchorcrc_core.files.records.tabulate import Records
from anchorcrc_core.model import checks
from anchorcrc_core.model.counts import as_tables
from anchorcrc_core.model.strata import StudyCounts


def compare_streams(records: Records, *, confidence_level: float = 0.95) -> pd.DataFrame:
    """Compare the signal streams of loaded records.

    Parameters
    ----------
    records : Records
        What :func:`read_records` returned.
    confidence_level : float, optional
        The level of the intervals.

    Returns
    -------
    DataFrame
        A row per stream: its signals, PPV and overlaps, and the half-width of the
        finite-population interval without it. With tiers or a draw split by signal, which have no
        common sampling rate, and with periods, which have no total, the PPVs and half-widths are
        missing.

    Examples
    --------
    >>> import pandas as pd
    >>> from anchorcrc_core import compare_streams, read_records
    >>> table = pd.DataFrame({"lab": [1, 1, 0, 0], "ward": [1, 0, 0, 0], "chart": [1, 0, 0, None]})
    >>> records = read_records(table, signal=["lab", "ward"], result="chart")
    >>> compare_streams(records)["ppv"].tolist()
    [0.5, 1.0]
    """
    checks.instance(records, "records", Records)
    level, tally = checks.confidence(confidence_level), records._tally
    masks = {name: 1 << bit for bit, name in enumerate(tally.names)}
    can_pool = not records.data.has_tiers and not records.data.is_series
    can_pool &= records.sampling != "by_signal"

    def with_only(mask: int) -> Stratification:
        tables = {str(place): cells for place, cells in enumerate(tally.tables(mask))}
        several = len(tables) > 1
        return Stratification.of(
            StudyCounts.several(tables) if several else StudyCounts.one(tables["0"])
        )

    def half_width(mask: int) -> float | None:
        cases = with_only(mask).count(level) if can_pool else None
        return (cases.high - cases.low) / 2 if cases else None

    with_all = half_width(EVERY_STREAM)
    rows = []
    for name, mask in masks.items():
        t = as_tables(tally.tables(mask))
        ppv = ppv_of(with_only(mask), level) if can_pool else None
        row = {
            "stream": name,
            "signals": int(t.signals.sum()),
            "only_this_stream": int(tally.people[tally.pattern == mask].sum()),
            "reviewed": int(t.signals_reviewed.sum()),
            "ppv": ppv and ppv.estimate,
            "ppv_low": ppv and ppv.low,
            "ppv_high": ppv and ppv.high,
            "half_width_with_all": with_all,
            "half_width_without": half_width(~mask),
        }
        for other, other_mask in masks.items():
            both = mask | other_mask
            row[f"shared_with_{other}"] = int(tally.people[tally.pattern & both == both].sum())
        rows.append(row)
    frame = pd.DataFrame(rows)
    return frame.astype(dict.fromkeys(frame.columns[4:9], "Float64"))
