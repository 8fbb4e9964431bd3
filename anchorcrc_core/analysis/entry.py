"""The public ways into an analysis."""

from collections.abc import Mapping, Sequence
from typing import Any, cast

import numpy as np

from anchorcrc_core.analysis.from_counts import analyze_counts
from anchorcrc_core.analysis.result import GroupedAnalysis, PeriodAnalysis, Result
from anchorcrc_core.analysis.settings import DEFAULT_DRAWS, Settings
from anchorcrc_core.methods.robustness.review_accuracy import Rate
from anchorcrc_core.model import checks
from anchorcrc_core.model.counts import CellCounts
from anchorcrc_core.model.strata import TableLike, TierTable
from anchorcrc_core.model.study_counts import StudyCounts


def analyze(
    counts: TableLike | StudyCounts,
    *,
    confidence_level: float = 0.95,
    known_ppv: float | None = None,
    draws: int = DEFAULT_DRAWS,
    rng: checks.Seed = 0,
    headline: str = "paper",
    sampling: str = "simple",
    imputation: str = "unconfirmed",
    not_found: Sequence[int] | None = None,
    review_sensitivity: Rate | None = None,
    review_specificity: Rate | None = None,
    threshold: float | None = None,
    reference: str | None = None,
    standard: str | Mapping[int, float] | None = None,
    reference_levels: Mapping[str, str] | None = None,
    per: int | None = None,
    ineligible: Sequence[int] | None = None,
) -> Result:
    """Estimate the number of true cases in a registry.

    Parameters
    ----------
    counts : CellCounts or list of Tier
        The six cells, or a table of tiers, or whatever :func:`read_counts` gave.
    confidence_level : float, optional
        The level of every interval, between 0 and 1.
    known_ppv : float, optional
        A PPV known from elsewhere. It adds the plug-in estimator and changes nothing else.
    draws : int, optional
        The number of posterior draws behind the paper's credible intervals.
    rng : int or numpy.random.Generator, optional
        The same seed gives the same result.
    headline : {"paper", "auto", "finite_population", "guaranteed"}, optional
        The interval to report. ``"paper"`` follows the paper's 20% rule, and ``"auto"`` leaves that
        rule where it would under-cover. Tiers and totals have only the last two.
    sampling : {"simple", "by_signal"}, optional
        ``"by_signal"`` if signalled records were sampled at their own rate.
    imputation : {"unconfirmed", "all_signals"}, optional
        What the ML standard error imputes. The first gives the paper's figures, and the second
        follows its Appendix A as worded.
    not_found : (int, int), optional
        With six cells: how many of n5 and of n6 were sampled, but had no chart to review.
    review_sensitivity, review_specificity : float or (int, int), optional
        The review's accuracy, as a share or as a validation study's (right, total). Either one
        adds ``corrected`` to the result.
    threshold : float, optional
        A count of cases. With charts not found, the result says what would carry it across.
    reference : str, optional
        With groups or periods: the one that the others are compared with. By default the first.
    standard : {"us2000", "european2013", "who", "segi", "canada2011"} or dict, optional
        Standardise for age to this population, or to your own weight for each first age. It needs
        records with an age, or groups that are age bands.
    reference_levels : dict, optional
        For a column of subgroups, the level that the others are compared with.
    per : {100, 1000, 100000}, optional
        How reports write a prevalence. The result itself always holds fractions.
    ineligible : (int, int), optional
        With six cells: how many of n3 and of n4 review found not to belong in the registry.
        Prevalence is then among the eligible.

    Returns
    -------
    Analysis
        Or a `GroupedAnalysis` or `PeriodAnalysis`, if the counts have groups or periods.

    Notes
    -----
    The estimate is equation 5 of [1]_: the signals times their PPV in the sample, plus the sample's
    cases without a signal, scaled up. With tiers it is Σ Nh xh/nh.

    References
    ----------
    .. [1] Ge, Zhang, Ward, Lash, Waller and Lyles, "Tailoring Capture-Recapture Methods to Estimate
       Registry-Based Case Counts Based on Error-Prone Diagnostic Signals", arXiv:2211.13842.

    Examples
    --------
    >>> from anchorcrc_core import CellCounts, analyze
    >>> analyze(CellCounts(14, 17, 3, 166, 66, 763))
    <Analysis: 156.2 cases, 95% unadjusted interval 118.5 to 198.8>
    """
    settings = Settings(
        confidence_level=confidence_level,
        known_ppv=known_ppv,
        draws=draws,
        seed=None if isinstance(rng, np.random.Generator) else rng,
        headline=headline,
        sampling=sampling,
        imputation=imputation,
        reference=reference,
        review_sensitivity=review_sensitivity,
        review_specificity=review_specificity,
        threshold=threshold,
        standard=standard,  # type: ignore[arg-type]
        reference_levels=reference_levels,  # type: ignore[arg-type]
        per=per,
    )
    parts = {"not_found": not_found, "ineligible": ineligible}
    if given := {name: pair for name, pair in parts.items() if pair is not None}:
        if not isinstance(counts, CellCounts):
            raise checks.InputError(f"{min(given)} goes with six cells. A Tier has its own.")
        counts = TierTable.from_cells(counts, **given)
    data = counts if isinstance(counts, StudyCounts) else StudyCounts.one(counts)
    return analyze_counts(data, settings, rng=rng)


def analyze_groups(groups: Mapping[str, TableLike], **options: Any) -> GroupedAnalysis:
    """Analyse sites or other groups that share nobody, add them up, and compare them.

    Parameters
    ----------
    groups : dict
        Each group's label to its `CellCounts`, or to its list of `Tier`.
    **options
        Those of :func:`analyze`.

    Returns
    -------
    GroupedAnalysis

    Notes
    -----
    The total is the sum of the groups' estimates, with a design-based SE. Its interval and the
    comparisons come from the finite-population distributions, and are anchorcrc's additions.

    Examples
    --------
    >>> from anchorcrc_core import CellCounts, analyze_groups
    >>> north, south = CellCounts(16, 10, 4, 170, 20, 180), CellCounts(2, 3, 3, 92, 95, 1805)
    >>> round(analyze_groups({"North": north, "South": south}).headline.estimate)
    152
    """
    return cast(GroupedAnalysis, analyze(StudyCounts.several(groups), **options))


def analyze_periods(
    periods: Mapping[str, TableLike | Mapping[str, TableLike]],
    *,
    period_order: Sequence[str] = (),
    period_unit: str | None = None,
    **options: Any,
) -> PeriodAnalysis:
    """Analyse years or other periods, compare them, and fit a trend.

    Parameters
    ----------
    periods : dict
        Each period's label to its `CellCounts`, or to its list of `Tier`. Each needs a fresh sample.
        For sites within years, give each period a dict of its groups.
    period_order : list of str, optional
        The labels from the earliest to the latest, if they do not show it themselves.
    period_unit : {"year", "quarter", "month", "week", "iso-week", "cdc-week", "day"}, optional
        What one step is, if the labels do not show it.
    **options
        Those of :func:`analyze`.

    Returns
    -------
    PeriodAnalysis

    Notes
    -----
    The trend is the least-squares slope of the prevalences, per year, quarter, month, week or day
    as the labels have it. Plain numbers are taken as they are, and other labels in the order given,
    with a warning until ``period_order`` confirms it.
    The trend and the comparisons are anchorcrc's additions.

    Examples
    --------
    >>> from anchorcrc_core import CRISP, CellCounts, analyze_periods
    >>> result = analyze_periods({"2020": CRISP, "2021": CellCounts(33, 9, 12, 546, 865, 10935)})
    >>> round(result.trend.estimate, 3)
    -0.083
    """
    is_nested = isinstance(periods, Mapping) and any(
        isinstance(each, Mapping) for each in periods.values()
    )
    data = StudyCounts.nested(periods) if is_nested else StudyCounts.several(periods, "period")  # type: ignore[arg-type]
    return cast(PeriodAnalysis, analyze(data.timed(period_order, period_unit), **options))
