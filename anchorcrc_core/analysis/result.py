"""The result classes, as a table, as JSON and as text."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any

import pandas as pd

from anchorcrc_core.analysis.breakdown import accuracy_in_general
from anchorcrc_core.analysis.comparing import eligible, prevalence
from anchorcrc_core.analysis.levels import Levels
from anchorcrc_core.analysis.review_status import ReviewStatus
from anchorcrc_core.analysis.settings import Settings
from anchorcrc_core.analysis.standardising import Standardised
from anchorcrc_core.analysis.stratification import Stratification
from anchorcrc_core.analysis.streams import Stream, streams_of
from anchorcrc_core.analysis.values import (
    Adjustment,
    Breakdown,
    Comparison,
    EstimatorRow,
    GeneralAccuracy,
    Headline,
    NotFound,
    Parameters,
    Quantity,
    TierEstimate,
    Trend,
)
from anchorcrc_core.methods.distribution import Distribution
from anchorcrc_core.methods.paper.posterior import Draws
from anchorcrc_core.methods.strata.estimands import Term
from anchorcrc_core.model.checks import plural
from anchorcrc_core.model.counts import CellCounts
from anchorcrc_core.model.draw_record import stratum_name
from anchorcrc_core.model.names import ASSUMPTIONS, NAIVE
from anchorcrc_core.model.notice import Notice
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.version import __version__


def _plain(value: Any) -> Any:
    if value is None:
        return None
    return {k: list(v) if isinstance(v, tuple) else v for k, v in asdict(value).items()}


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """What every analysis gives. A part that the study cannot have is empty, or None."""

    data: StudyCounts
    settings: Settings
    stratification: Stratification
    headline: Headline | None = None
    rows: tuple[EstimatorRow, ...] = ()
    breakdown: Breakdown = field(default_factory=Breakdown)
    warnings: tuple[Notice, ...] = ()
    corrected: Quantity | None = None  # For the stated accuracy of the review.
    not_found: NotFound | None = None
    # Of one table.
    tiers: tuple[TierEstimate, ...] = ()
    # Of the paper's table.
    parameters: Parameters | None = None
    adjustment: Adjustment | None = None
    paper_interval: str | None = None  # The one that the 20% rule picks.
    _posterior: Draws | None = None
    # Of several tables.
    table_results: Mapping[str, "Result"] = field(default_factory=dict)
    comparisons: Mapping[str, Comparison] = field(default_factory=dict)  # With the reference.
    trend: Trend | None = None
    group_trends: Mapping[str, Trend | None] = field(default_factory=dict)  # Within periods.
    # Of records that are reported by some columns, or of counts that know ages.
    subgroups: Mapping[str, Levels] = field(default_factory=dict)
    standardised: Standardised | None = None
    standardised_trend: Trend | None = None

    @property
    def counts(self) -> CellCounts | None:
        return None if self.data.is_series else self.data.cells

    @property
    def finite_population(self) -> Distribution | None:
        return self.stratification.cases.distribution if self.headline else None

    @property
    def share(self) -> Term | None:
        """The prevalence, as it enters a comparison."""
        return self.stratification.cases.share if self.prevalence else None

    @property
    def groups(self) -> Mapping[str, "Result"]:
        return self.table_results if self.data.is_total else {}

    @property
    def periods(self) -> Mapping[str, "Result"]:
        return self.table_results if self.data.is_series else {}

    @property
    def members(self) -> Mapping[str, "Result"]:
        """Release 1.1's name for ``table_results``."""
        return self.table_results

    @property
    def single_tables(self) -> Mapping[str, "Result"]:
        """``table_results``, but with each period's groups in its place."""
        nested = {
            stratum_name(k, g): t
            for k, each in self.periods.items()
            for g, t in each.groups.items()
        }
        return nested or self.table_results

    @property
    def table_name(self) -> str:
        """What one of ``table_results`` is called: "group" or "period"."""
        return self.data.by

    @property
    def estimated_tables(self) -> dict[str, "Result"]:
        return {label: each for label, each in self.table_results.items() if each.headline}

    @property
    def featured(self) -> tuple[str | None, "Result"]:
        """The result whose count leads, with its label if it is a period: the last estimated one."""
        return (
            [*(self.estimated_tables or self.periods).items()][-1] if self.periods else (None, self)
        )

    @property
    def lead(self) -> Quantity | None:
        """The figure to show first: the corrected one if there is one, or else the headline."""
        return self.corrected or self.headline

    @property
    def reference(self) -> str:
        """The label of the table that the others are compared with."""
        chosen = self.settings.reference
        return self.data.part_labels[0] if chosen is None else chosen

    @cached_property
    def eligible(self) -> Quantity | None:
        return self.headline and eligible(self.stratification.cases, self.settings.confidence_level)

    @cached_property
    def prevalence(self) -> Quantity | None:
        return prevalence(self.stratification.cases, self.headline, self.settings.confidence_level)

    @cached_property
    def accuracy_in_general(self) -> GeneralAccuracy:
        if not self.breakdown.false_signals:
            return GeneralAccuracy()
        return accuracy_in_general(self.stratification, self.settings.confidence_level)

    @cached_property
    def streams(self) -> Mapping[str, Stream]:
        return streams_of(self.data, self.stratification, self.settings)

    @property
    def review(self) -> ReviewStatus | None:
        return ReviewStatus.of(self.data, self.settings.confidence_level, self.headline)

    @property
    def lists_only_signals(self) -> bool:
        return self.data.lists_only_signals

    @property
    def breakdown_to_show(self) -> Breakdown:
        """A list of signals alone shows nothing of what the signal missed."""
        if not self.lists_only_signals:
            return self.breakdown
        return replace(self.breakdown, missed_cases=None, completeness=None, specificity=None)

    @property
    def draws(self) -> Any:
        """The unadjusted posterior draws of N as a NumPy array, or None without an estimate."""
        return None if self._posterior is None else self._posterior.values

    def row(self, estimator: str, interval: str) -> EstimatorRow:
        return {(row.estimator, row.interval): row for row in self.rows}[estimator, interval]

    def is_headline(self, row: EstimatorRow) -> bool:
        chosen = self.headline.interval if self.headline else None
        return (row.estimator, row.interval) == ("ml", chosen)

    def leaves_range(self, row: EstimatorRow) -> bool:
        fewest, most = self.data.possible_range
        return row.limits is not None and not (
            fewest - 1e-9 <= row.limits[0] and row.limits[1] <= most + 1e-9
        )

    def to_frame(self) -> pd.DataFrame:
        """The estimate table: a row per estimator and interval, with <NA> for the inestimable."""
        frame = pd.DataFrame(
            {
                "estimator": row.estimator,
                "interval": row.interval,
                "estimate": row.estimate,
                "se": row.se,
                "low": row.limits[0] if row.limits else None,
                "high": row.limits[1] if row.limits else None,
                "headline": self.is_headline(row),
                "naive": row.estimator in NAIVE,
                "fits_design": row.fits_design,
                "outside_possible_range": self.leaves_range(row),
                "assumes": ASSUMPTIONS[row.estimator, row.interval],
            }
            for row in self.rows
        )
        return frame.astype(dict.fromkeys(("estimate", "se", "low", "high"), "Float64"))

    def to_dict(self) -> dict[str, Any]:
        """The result as JSON-ready data, unrounded."""
        estimates: dict[str, dict[str, Any]] = {}
        for row in self.rows:
            entry = estimates.setdefault(
                row.estimator,
                {"estimate": row.estimate, "se": row.se, "intervals": {}, "unfit_for_design": []},
            )
            entry["intervals"][row.interval] = list(row.limits) if row.limits else None
            if not row.fits_design:
                entry["unfit_for_design"].append(row.interval)
            if row.interval == "finite_population":
                entry["design_se"] = row.se
        return {
            "counts": self.counts and self.counts.to_dict(),
            "headline": _plain(self.headline),
            "estimates": estimates,
            "warnings": [notice.to_dict() for notice in self.warnings],
            "eligible": _plain(self.eligible),
            "prevalence": _plain(self.prevalence),
            **asdict(self.breakdown),
            "accuracy_in_general": asdict(self.accuracy_in_general),
            "review": self.review and self.review.to_dict(),
            "list_changes": self.data.list_changes and self.data.list_changes.counts,
            "subgroups": {column: levels.to_dict() for column, levels in self.subgroups.items()},
            **(
                {"streams": [each.to_dict() for each in self.streams.values()]}
                if self.streams
                else {}
            ),
            "standardised": self.standardised and self.standardised.to_dict(),
            "corrected": _plain(self.corrected),
            "not_found": _plain(self.not_found),
            "possible_range": list(self.data.possible_range),
            "settings": asdict(self.settings),
            "version": __version__,
        }

    def _summary(self) -> str:
        if (cases := self.headline) is None:
            return "no estimate"
        lead = ""
        if new := self.corrected:
            lead = (
                f"corrected {new.estimate:,.1f} ({new.low:,.0f} to {new.high:,.0f}); uncorrected "
            )
        return (
            f"{lead}{cases.estimate:,.1f} cases, {100 * self.settings.confidence_level:g}% "
            f"{cases.interval} interval {cases.low:,.1f} to {cases.high:,.1f}"
        )

    def __repr__(self) -> str:
        flags = "".join(f"; warning: {notice.code}" for notice in self.warnings)
        return f"<{type(self).__name__}: {self._summary()}{flags}>"


@dataclass(frozen=True, eq=False, repr=False)
class Analysis(Result):
    """The result of :func:`analyze` for one table.

    Attributes
    ----------
    headline
        The ``estimate``, its limits ``low`` and ``high``, and the ``interval``'s name. None if the
        counts give no estimate.
    eligible
        How many belong in the registry, with limits. None unless review found someone ineligible.
    prevalence
        The cases as a share of the registry, or of the ``eligible``.
    breakdown
        The signal's ``ppv``, ``completeness``, ``specificity`` and ``npv``, and the counts
        ``true_signals``, ``false_signals`` and ``missed_cases``, each with limits for this registry.
    accuracy_in_general
        Its ``sensitivity``, ``specificity``, ``ppv`` and ``npv``, with limits for registries like it.
    tiers
        Each tier's ``counts``, ``cases`` and ``share_of_uncertainty``.
    subgroups, standardised
        Each column to each level's ``cases``, ``prevalence`` and more; and the age-standardised prevalence.
    streams
        Of several signal streams, each one's ``sensitivity``, ``specificity``, ``ppv`` and
        ``cases_only_here``.
    corrected, not_found
        The count under a review that errs, and at the extremes for charts not found, if asked for.
    warnings
        Each has a stable ``code`` and a ``message``. Read them before publishing.

    Examples
    --------
    >>> from anchorcrc_core import CRISP, analyze
    >>> result = analyze(CRISP)
    >>> round(result.headline.estimate, 1), round(result.breakdown.ppv.estimate, 3)
    (156.2, 0.824)
    >>> result.to_frame().shape
    (7, 11)
    """

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {
            "parameters": _plain(self.parameters),
            "adjustment": _plain(self.adjustment),
            "paper_interval": self.paper_interval,
            "tiers": {tier.counts.name: tier.to_dict() for tier in self.tiers},
        }


@dataclass(frozen=True, eq=False, repr=False)
class GroupedAnalysis(Result):
    """The result of :func:`analyze_groups`.

    Attributes
    ----------
    headline, eligible, prevalence, breakdown, warnings
        As on `Analysis`, for the total.
    groups : dict
        Each group's label to its `Analysis`, which keeps no draws.
    comparisons : dict
        Each label but the ``reference`` to its ``prevalence_difference`` and ``prevalence_ratio``.

    Examples
    --------
    >>> from anchorcrc_core import CRISP, CellCounts, analyze_groups
    >>> result = analyze_groups({"A": CRISP, "B": CellCounts(33, 9, 12, 546, 865, 10935)})
    >>> round(result.comparisons["B"].prevalence_ratio.estimate, 3)
    0.453
    """

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | _tables_to_dict(self)


@dataclass(frozen=True, eq=False, repr=False)
class PeriodAnalysis(Result):
    """The result of :func:`analyze_periods`. Periods have no total, so ``headline`` is None.

    Attributes
    ----------
    periods : dict
        Each period's label to its `Analysis`, in order of time. These keep no draws.
    trend
        The slope of the prevalences: its ``estimate``, ``low`` and ``high``, for each ``unit`` of
        time. None unless there are two periods or more, each with an estimate.
    comparisons : dict
        As on `GroupedAnalysis`.
    group_trends : dict
        With groups within periods, each period is a `GroupedAnalysis`, and each group has its trend.

    Examples
    --------
    >>> from anchorcrc_core import CRISP, analyze_periods
    >>> result = analyze_periods({"2020": CRISP, "2021": CRISP})
    >>> result.trend.low < 0 < result.trend.high
    True
    """

    def to_frame(self) -> pd.DataFrame:
        """Every period's estimate table, under a first column of their labels."""
        frames = {label: period.to_frame() for label, period in self.periods.items()}
        return pd.concat(frames, names=["period"]).reset_index("period").reset_index(drop=True)

    def to_dict(self) -> dict[str, Any]:
        own = {"possible_range": None, "trend": _plain(self.trend)}
        own["group_trends"] = {group: _plain(slope) for group, slope in self.group_trends.items()}
        own["standardised_trend"] = _plain(self.standardised_trend)
        return super().to_dict() | _tables_to_dict(self) | own

    def _summary(self) -> str:
        slope = self.trend
        trend = slope and f"trend {slope.estimate:+.4f} ({slope.low:+.4f} to {slope.high:+.4f})"
        return f"{plural(len(self.periods), 'period')}, {trend or 'no trend'}"


def _tables_to_dict(result: Result) -> dict[str, Any]:
    return {
        f"{result.table_name}s": {
            label: each.to_dict() for label, each in result.table_results.items()
        },
        "reference": result.reference,
        "comparisons": {
            label: {
                k: v
                for k, v in asdict(each).items()
                if result.settings.standard or "prevalence" in k
            }
            for label, each in result.comparisons.items()
        },
    }
