"""Which simulated studies had counts too thin for a formula."""

import numpy as np

from anchorcrc_core.methods.paper import estimators
from anchorcrc_core.methods.paper.fit import Fit
from anchorcrc_core.model.counts import BoolArray, Tables

SPARSE_RULES = {
    "no_unsignalled_reviewed": "reviewed no unsignalled record, so had no estimate",
    "ppv_not_estimable": "reviewed no signal, so took half of the signals as true",
    "empty_stratum": "had no signals, or nothing else",
    "census": "reviewed everyone",
    "zero_uncertainty": "gave some method an interval of no width",
    "outside_possible_range": "had a limit that the counts themselves rule out",
}


def sparse_rules(t: Tables, fit: Fit) -> dict[str, BoolArray]:
    fewest, most = t.possible_range
    census = estimators.is_census(t)
    zero = [estimate.se == 0 for estimate in fit.estimates.values()]
    zero += [limits.low == limits.high for limits in fit.intervals.values()]
    ml_limits = fit.intervals["ml", "wald"], fit.recommended
    outside = [(low < fewest - 1e-9) | (high > most + 1e-9) for low, high in ml_limits]
    hits = {
        "no_unsignalled_reviewed": estimators.lacks_unsignalled_reviews(t),
        "ppv_not_estimable": estimators.lacks_signal_reviews(t),
        "empty_stratum": (t.signals == 0) | (t.unsignalled == 0),
        "census": census,
        "zero_uncertainty": np.any(zero, axis=0) & ~census,
        "outside_possible_range": np.any(outside, axis=0),
    }
    return hits | {"any": np.any(list(hits.values()), axis=0)}
