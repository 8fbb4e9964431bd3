"""The count corrected for a review that errs. This project's addition.

A review with sensitivity Se and specificity Sp says "case" with probability q = Se·p + (1 − Sp)(1 − p).
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from anchorcrc_core.methods.paper.estimators import PRIOR_MEAN_PPV
from anchorcrc_core.methods.robustness.imperfect_review_inversion import inverted_cdf
from anchorcrc_core.methods.robustness.imperfect_review_posterior import posterior_cdf
from anchorcrc_core.methods.robustness.review_accuracy import Accuracy
from anchorcrc_core.methods.strata import estimands
from anchorcrc_core.methods.strata.estimands import CellSum, Strata, evaluate
from anchorcrc_core.model.counts import FloatArray

_ROUNDING = 1e-9


class Corrected(NamedTuple):
    estimate: float
    low: float
    high: float


def uncut_shares(strata: Strata, se: float | FloatArray, sp: float | FloatArray) -> FloatArray:
    """Rogan and Gladen's (x/n + Sp − 1)/(Se + Sp − 1), with the strata along the last axis.

    A share that was taken from other reviews is corrected as they are. The prior's mean is not.
    """
    shares = np.array(
        [s.cases / s.reviewed if s.reviewed else s.borrowed_share for s in strata], dtype=float
    )
    se, sp = np.asarray(se)[..., None], np.asarray(sp)[..., None]
    return np.where(np.isnan(shares), PRIOR_MEAN_PPV, (shares - (1 - sp)) / (se + sp - 1))


def rogan_gladen(strata: Strata, se: float | FloatArray, sp: float | FloatArray) -> FloatArray:
    """The corrected estimate, for each Se and Sp. Each stratum's is cut to between none and all."""
    sizes = np.array([stratum.size for stratum in strata], dtype=float)
    return np.asarray(np.clip(uncut_shares(strata, se, sp), 0, 1) @ sizes)


def cut_strata(strata: Strata, accuracy: Accuracy) -> tuple[list[int], list[int]]:
    """Which strata show fewer cases than this review would give with none, and more than with all."""
    shares = uncut_shares(strata, *accuracy.shares)
    too_few, too_many = shares < -_ROUNDING, shares > 1 + _ROUNDING
    return np.flatnonzero(too_few).tolist(), np.flatnonzero(too_many).tolist()


def shift_by_cutting(strata: Strata, accuracy: Accuracy) -> float:
    """How far the estimate lies above the one that is not cut, which is all but unbiased."""
    shares = uncut_shares(strata, *accuracy.shares)
    return float((np.clip(shares, 0, 1) - shares) @ [stratum.size for stratum in strata])


def inverts(strata: Strata, *, total: bool) -> bool:
    """Whether the interval is by inversion, and not the posterior's."""
    return total or sum(stratum.size > 0 for stratum in strata) > 2


def _quantiles(cdf: Callable[[int], float], size: int, level: float) -> tuple[int, int]:
    remembered = cache(cdf)
    low = bisect_left(range(size), (1 - level) / 2, key=remembered)
    return low, bisect_left(range(size), (1 + level) / 2, key=remembered)


def corrected(
    tables: Sequence[Strata], accuracy: Accuracy, level: float, *, total: bool = False
) -> Corrected:
    """Rogan and Gladen's estimate of the true cases, with an interval.

    Two strata get their posterior. Over more, each prior's pull away from zero would add up, so the
    interval for what the review would say of everyone is corrected as a whole.

    Parameters
    ----------
    tables : sequence of sequences of Stratum
        The counts as the review reported them, in one table or in several that are added up.
    accuracy : Accuracy
        The review's sensitivity and specificity.
    level : float
    total : bool, optional
        Treat even one table as a total over groups.

    Returns
    -------
    Corrected
        In cases. The limits are whole, and hold the estimate.
    """
    strata = [stratum for table in tables for stratum in table if stratum.size]
    if not strata:
        return Corrected(0.0, 0.0, 0.0)
    total = total or len(tables) > 1
    apparent = CellSum(strata, over_groups=total)
    estimate = float(rogan_gladen(strata, *accuracy.shares))
    if accuracy.is_faultless:
        return Corrected(estimate, *evaluate(estimands.total(apparent), level)[1:])
    size = round(sum(stratum.size for stratum in strata))
    if inverts(strata, total=total):
        cdf = inverted_cdf(apparent.distribution, size, accuracy)
    else:
        cdf = posterior_cdf(strata, accuracy)
    low, high = _quantiles(cdf, size, level)
    # Cutting can carry the estimate past a limit.
    low = min(low, math.floor(estimate + _ROUNDING))
    high = max(high, math.ceil(estimate - _ROUNDING))
    return Corrected(estimate, float(low), float(high))
