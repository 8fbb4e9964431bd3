"""How well two readings of the same charts agree.

Kappa's variance is that of J. L. Fleiss, J. Cohen and B. S. Everitt, "Large sample standard errors
of kappa and weighted kappa", Psychological Bulletin 1969;72:323-7.
"""

import math

import numpy as np

from anchorcrc_core.methods.paper.estimators import z_value
from anchorcrc_core.model.review import TwoReadings


def share_agreed(charts: TwoReadings, level: float) -> tuple[float, float, float]:
    """The share, with Wilson's limits."""
    n, z = sum(charts), z_value(level)
    agreed = n - charts.disagreements
    centre, margin = agreed + z**2 / 2, z * math.sqrt(agreed * (n - agreed) / n + z**2 / 4)
    return (
        agreed / n,
        max((centre - margin) / (n + z**2), 0),
        min((centre + margin) / (n + z**2), 1),
    )


def cohens_kappa(charts: TwoReadings) -> tuple[float, float] | None:
    """Kappa and its standard error. None if all readings are alike, so that chance explains them."""
    if max(charts.both, charts.neither) == (n := sum(charts)):
        return None
    shares = np.reshape(charts, (2, 2)) / n
    first, second = shares.sum(axis=1), shares.sum(axis=0)
    by_chance = first @ second
    kappa = (shares.trace() - by_chance) / (1 - by_chance)
    influence = np.eye(2) - np.add.outer(second, first) * (1 - kappa)
    spread = (shares * influence**2).sum() - (shares * influence).sum() ** 2
    return float(kappa), math.sqrt(max(spread, 0) / n) / float(1 - by_chance)
