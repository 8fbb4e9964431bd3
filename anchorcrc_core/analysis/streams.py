"""What each signal stream is worth. This project's addition.

A stream divides the registry into levels, as a column to report by does, so its accuracy follows
from theirs under any design.
"""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from anchorcrc_core.analysis.breakdown import break_down, ppv_of
from anchorcrc_core.analysis.domains import Domain
from anchorcrc_core.analysis.levels import Level
from anchorcrc_core.analysis.settings import Settings
from anchorcrc_core.analysis.stratification import Stratification
from anchorcrc_core.analysis.values import Breakdown, Quantity
from anchorcrc_core.files.records.tabulate import Records
from anchorcrc_core.model import checks
from anchorcrc_core.model.counts import CellCounts
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.model.subgroups import NOT_HERE, ONLY_HERE, SHARED, Cell

_LATER_MEASURES = ("sensitivity", "specificity", "cases_only_here")


@dataclass(frozen=True, eq=False, repr=False)
class Stream:
    """A figure is None without a review among the people that it is about."""

    name: str
    cells: Sequence[Cell]
    data: StudyCounts
    analysed: Stratification
    settings: Settings

    @cached_property
    def _everyone(self) -> Domain:
        """Tiers that the total merges are merged here too, as a stream's signals may be such a tier."""
        data, into = self.data, list[int]()
        for own, table, pools in zip(
            data.tiers_of_tables, data.tables, self.analysed.by_name(), strict=True
        ):
            places = {tier.name: place for place, tier in zip(own, table.tiers, strict=True)}
            into += (places[pools[n].parts[0].name if n in pools else n] for n in places)
        cells = [cell._replace(tier=into[cell.tier]) for cell in self.cells]
        return Domain.of(data, self.analysed, cells)

    def _level(self, *levels: int) -> Level:
        people = self._everyone.where(lambda cell: cell.level in levels)
        return Level(people, self.settings.confidence_level)

    @cached_property
    def flagged(self) -> Level:
        return self._level(ONLY_HERE, SHARED)

    @cached_property
    def only_here(self) -> Level:
        return self._level(ONLY_HERE)

    @property
    def _has_figures(self) -> bool:
        """Periods have no total, and a tier of which review says nothing must hold no signal."""
        is_known = all(tier.signalled is False for tier in self.analysed.unknowable)
        return is_known and not self.data.is_series and self.flagged.has_figures

    @cached_property
    def _as_the_signal(self) -> Stratification:
        sides = self.data.sides
        if sides and sides[0].size == self.flagged.people:  # Then the study's own figures are its.
            return self.analysed
        return self.flagged.domain.against(self._level(NOT_HERE).domain)

    @cached_property
    def _accuracy(self) -> Breakdown:
        is_whole = self._level(NOT_HERE).has_figures and not self.analysed.unknowable
        if not (self._has_figures and is_whole) or self.data.lists_only_signals:
            return Breakdown()
        return break_down(self._as_the_signal, self.settings.confidence_level)

    @property
    def sensitivity(self) -> Quantity | None:
        return self._accuracy.completeness

    @property
    def specificity(self) -> Quantity | None:
        return self._accuracy.specificity

    @cached_property
    def ppv(self) -> Quantity | None:
        """Without tiers it is that of the paper's tables, had this stream been the only one."""
        level = self.settings.confidence_level
        if not (self.data.has_tiers or self.data.is_series):
            return ppv_of(self._papers_tables(lambda cell: cell.level != NOT_HERE), level)
        return ppv_of(self._as_the_signal, level) if self._has_figures else None

    @property
    def cases_only_here(self) -> Quantity | None:
        if not (self.only_here.people or self.data.is_series):
            return Quantity(0.0, 0.0, 0.0)
        return self.only_here.cases if self._has_figures else None

    def _papers_tables(self, is_signal: Callable[[Cell], bool]) -> Stratification:
        counts = np.zeros((len(self.data.tables), 3, 2), dtype=int)  # n1 to n6, in pairs.
        for cell in self.cells:
            own = cell.cases, cell.non_cases + cell.ineligible, cell.unreviewed
            counts[self._everyone.design[cell.tier].table, :, int(not is_signal(cell))] += own
        tables = {str(i): CellCounts(*each.ravel().tolist()) for i, each in enumerate(counts)}
        several = len(tables) > 1
        return Stratification.of(
            StudyCounts.several(tables) if several else StudyCounts.one(tables["0"])
        )

    @cached_property
    def half_widths(self) -> tuple[float | None, float | None]:
        """With every stream, and without this one. Any other design would itself differ without it."""
        designs = {self.settings.sampling, *(each.sampling for each in self.data.studies)}
        if self.data.has_tiers or self.data.is_series or "by_signal" in designs:
            return None, None

        def half_width(analysed: Stratification) -> float | None:
            cases = analysed.count(self.settings.confidence_level)
            return (cases.high - cases.low) / 2 if cases else None

        signalled = [tier.signalled is True for tier in self.data.tiers]
        others = self._papers_tables(lambda cell: signalled[cell.tier] and cell.level != ONLY_HERE)
        return half_width(self.analysed), half_width(others)

    def to_dict(self) -> dict[str, Any]:
        later = {name: getattr(self, name) for name in _LATER_MEASURES}
        return {
            "stream": self.name,
            "signals": self.flagged.people,
            "only_this_stream": self.only_here.people,
            "reviewed": self.flagged.reviewed,
            **_flat("ppv", asdict(self.ppv) if self.ppv else None),
            "half_width_with_all": self.half_widths[0],
            "half_width_without": self.half_widths[1],
            **{name: each and asdict(each) for name, each in later.items()},
        }

    def __repr__(self) -> str:
        return f"<Stream: {self.flagged.people:,} signals, with a PPV of {self.ppv}>"


def _flat(name: str, quantity: dict[str, float] | None) -> dict[str, float | None]:
    columns = {name: "estimate", f"{name}_low": "low", f"{name}_high": "high"}
    return {column: quantity[key] if quantity else None for column, key in columns.items()}


def streams_of(
    data: StudyCounts, analysed: Stratification, settings: Settings
) -> dict[str, Stream]:
    columns = streams.columns if (streams := data.shared_streams) else ()
    return {name: Stream(name, cells, data, analysed, settings) for name, _, cells in columns}


def stream_rows(records: Records, settings: Settings) -> list[dict[str, Any]]:
    """Records also give a lone stream, and the overlaps, which a study does not keep."""
    tally = records._tally
    data = replace(records.data, streams=tally.by_stream())
    return [
        each.to_dict() | {f"shared_with_{other}": n for other, n in tally.shared(name).items()}
        for name, each in streams_of(data, Stratification.of(data), settings).items()
    ]


def stream_frame(rows: Sequence[dict[str, Any]]) -> pd.DataFrame:
    def flat(row: dict[str, Any]) -> dict[str, Any]:
        first = {key: value for key, value in row.items() if key not in _LATER_MEASURES}
        return first | {k: v for name in _LATER_MEASURES for k, v in _flat(name, row[name]).items()}

    frame = pd.DataFrame(map(flat, rows))
    estimates = (c for c in frame.columns if c.startswith(("ppv", "half_width", *_LATER_MEASURES)))
    return frame.astype(dict.fromkeys(estimates, "Float64"))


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
        A row per stream: its signals and overlaps; its ``ppv``, ``sensitivity``, ``specificity`` and
        ``cases_only_here``, each with ``_low`` and ``_high``; and the half-width of the
        finite-population interval without it, which needs a simple random sample. Periods have no
        total, so they give only the counts here: each period of the result has its own ``streams``.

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
    level = checks.confidence(confidence_level)
    settings = Settings(confidence_level=level, sampling=records.sampling or "simple")
    return stream_frame(stream_rows(records, settings))
