"""The count in a list of strata: its estimate, SE and distribution. This project's addition."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from anchorcrc_core.methods.distribution import Distribution
from anchorcrc_core.methods.paper.estimators import stratum_total, total_variance
from anchorcrc_core.methods.strata.finite_population import Stratum, cases_in
from anchorcrc_core.model.counts import FloatArray

Strata = Sequence[Stratum]


def _margins(strata: Strata) -> tuple[FloatArray, FloatArray, FloatArray]:
    cases, non_cases, unreviewed, _ = np.array(strata, dtype=float).reshape(-1, 4).T
    return cases + non_cases + unreviewed, cases + non_cases, cases


def estimates(strata: Strata) -> FloatArray:
    """Each stratum's Nh xh/nh."""
    return stratum_total(*_margins(strata), np.array([s.assumed_share for s in strata]))


def variances(strata: Strata) -> FloatArray:
    """Each estimate's design-based variance; NaN with records left and under two reviews."""
    return total_variance(*_margins(strata))


def table_distribution(strata: Strata) -> Distribution:
    """The cases in one table.

    Each stratum's prior pulls the mean away from the estimate, and many pulls would add up. So from
    three strata on, only the largest upward pull and the largest downward one are kept.
    """
    together = cases_in(strata)
    if sum(stratum.size > 0 for stratum in strata) < 3:
        return together
    pulls = [s.cases + s.expected_unreviewed_cases for s in strata] - estimates(strata)
    kept = pulls.max(initial=0) + pulls.min(initial=0)
    return replace(together, start=together.start + float(kept - pulls.sum()))


def total_distribution(strata: Strata) -> Distribution:
    """The cases in the strata of several groups, centred on the summed estimate."""
    return cases_in(strata).with_mean(float(estimates(strata).sum()))


def whole_limits(distribution: Distribution, strata: Strata, level: float) -> tuple[float, float]:
    """Limits in whole cases, within the range that these strata allow.

    A shift leaves fractions, and a limit between two counts would shut the outer one out.
    """
    fewest = sum(stratum.cases for stratum in strata)
    most = fewest + sum(stratum.unreviewed for stratum in strata)
    low, high = np.clip(np.rint(distribution.limits(level)), fewest, most).tolist()
    return low, high
