"""When review may stop, against a target that was fixed beforehand. This project's addition.

The interval's own width would stop review whenever a tier happened to look pure. So the rule uses
p = (x + 2)/(n + 4), and waits for a first 60 charts. Strata lie along the last axis.
"""

import numpy as np
from numpy.typing import ArrayLike

from anchorcrc_core.methods.paper.estimators import z_value
from anchorcrc_core.methods.strata.allocation import cautious_shares
from anchorcrc_core.model.counts import BoolArray, FloatArray

FEWEST_TO_STOP = 60
TARGET_LEVEL = 0.95  # Not a setting, which could be lowered later to meet the target.


def stopping_half_width(
    sizes: ArrayLike, cases: ArrayLike, reviewed: ArrayLike, more: ArrayLike = 0
) -> FloatArray:
    """z √ Σ (Nh − n)(Nh + 1) p(1 − p)/(n + 2), after ``more`` reviews that leave each p as it is."""
    size, n = np.asarray(sizes, dtype=float), np.add(reviewed, more)
    p = cautious_shares(cases, reviewed)
    variance = (size - n) * (size + 1) * p * (1 - p) / (n + 2)
    return np.asarray(z_value(TARGET_LEVEL) * np.sqrt(np.maximum(variance, 0).sum(-1)))


def may_stop(
    sizes: ArrayLike,
    cases: ArrayLike,
    reviewed: ArrayLike,
    target: float,
    more: ArrayLike = 0,
) -> BoolArray:
    enough = np.add(reviewed, more).sum(-1) >= FEWEST_TO_STOP
    return np.asarray(enough & (stopping_half_width(sizes, cases, reviewed, more) <= target))
