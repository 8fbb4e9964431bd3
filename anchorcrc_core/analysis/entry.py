"""The public ways into an analysis."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from anchorcrc_core import checks
from anchorcrc_core.analysis.from_counts import analyze_counts
from anchorcrc_core.analysis.result import Result
from anchorcrc_core.analysis.settings import DEFAULT_DRAWS, DEFINITIONS, Settings
from anchorcrc_core.strata import StudyCounts, TableLike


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
    reference: str | None = None,
) -> Result:
    """Estimate the number of true cases in a registry.

    Parameters
    ----------
    counts
        The six cells.
    confidence_level
        The level of every interval, between 0 and 1.
    known_ppv
        A PPV known from elsewhere. It adds the plug-in estimator and changes nothing else.
    draws
        The number of posterior draws behind the paper's credible intervals.
    rng
        A seed or a NumPy Generator. The same seed gives the same result.
    headline
        ``"paper"`` for the paper's 20% rule, or ``"finite_population"``.
    sampling
        ``"simple"``, or ``"by_signal"`` if signalled records were sampled at their own rate.
    imputation
        ``"unconfirmed"`` imputes Binomial(m10, PPV10) for the ML standard error, which gives the
        paper's figures. ``"all_signals"`` imputes Binomial(m11 + m10, PPV1), as Appendix A says.
    """
    given: dict[str, Any] = locals() | {
        "seed": None if isinstance(rng, np.random.Generator) else rng
    }
    settings = Settings(**{name: given[name] for name in DEFINITIONS})
    data = counts if isinstance(counts, StudyCounts) else StudyCounts.one(counts)
    return analyze_counts(data, settings, rng=rng)


def analyze_groups(groups: Mapping[str, TableLike], **options: Any) -> Result:
    """Analyse each group as :func:`analyze` would, and add up the groups' ML estimates.

    The total's interval is always the finite-population one, and its SE is design-based.
    """
    return analyze(StudyCounts.several(groups), **options)


def analyze_periods(periods: Mapping[str, TableLike], **options: Any) -> Result:
    """Analyse each period as :func:`analyze` would, compare them, and fit a trend."""
    return analyze(StudyCounts.several(periods, "period"), **options)
