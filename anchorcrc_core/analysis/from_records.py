"""Analyses of loaded records: the estimate, and what each signal stream adds."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import pandas as pd

from anchorcrc_core import checks
from anchorcrc_core.analysis.breakdown import ppv_of
from anchorcrc_core.analysis.groups import analyze_groups, total_of
from anchorcrc_core.analysis.result import Result, known
from anchorcrc_core.analysis.single import analyze
from anchorcrc_core.counts import Tables, as_tables
from anchorcrc_core.methods.finite_population import finite_population_limits
from anchorcrc_core.notice import Notice, RecordNotice
from anchorcrc_core.records.streams import EVERY_STREAM
from anchorcrc_core.records.tabulate import Records


def with_record_warnings(result: Result, warnings: Iterable[Notice]) -> Result:
    about_records = tuple(RecordNotice(each.code, each.message) for each in warnings)
    return replace(result, warnings=about_records + result.warnings)


def record_warnings(result: Result) -> tuple[Notice, ...]:
    return tuple(notice for notice in result.warnings if isinstance(notice, RecordNotice))


def analyze_records(records: Records, **options: Any) -> Result:
    """Analyse loaded records, by group if they have groups, and keep their warnings.

    The options are those of :func:`analyze`.
    """
    checks.instance(records, "records", Records)
    if records.groups:
        return with_record_warnings(analyze_groups(records.groups, **options), records.warnings)
    return with_record_warnings(analyze(records.counts, **options), records.warnings)


def _half_width(t: Tables, level: float) -> float | None:
    if len(t.n1) > 1:
        total = total_of(t, level)
        return (total[0].high - total[0].low) / 2 if total else None
    low, high = finite_population_limits(t, level)
    return known((high[0] - low[0]) / 2)


def compare_streams(records: Records, *, confidence_level: float = 0.95) -> pd.DataFrame:
    """A row per stream: signals, PPV, overlaps, and the finite-population half-width without it."""
    checks.instance(records, "records", Records)
    level, tally = checks.confidence(confidence_level), records._tally
    masks = {name: 1 << bit for bit, name in enumerate(tally.names)}
    with_all = _half_width(as_tables(tally.tables(EVERY_STREAM)), level)
    rows = []
    for name, mask in masks.items():
        t = as_tables(tally.tables(mask))
        ppv = ppv_of(t, level)
        row = {
            "stream": name,
            "signals": int(t.signals.sum()),
            "only_this_stream": int(tally.people[tally.pattern == mask].sum()),
            "reviewed": int(t.signals_reviewed.sum()),
            "ppv": ppv and ppv.estimate,
            "ppv_low": ppv and ppv.low,
            "ppv_high": ppv and ppv.high,
            "half_width_with_all": with_all,
            "half_width_without": _half_width(as_tables(tally.tables(~mask)), level),
        }
        for other, other_mask in masks.items():
            both = mask | other_mask
            row[f"shared_with_{other}"] = int(tally.people[tally.pattern & both == both].sum())
        rows.append(row)
    frame = pd.DataFrame(rows)
    return frame.astype(dict.fromkeys(frame.columns[4:9], "Float64"))
