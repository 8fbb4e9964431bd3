"""What registries ask next: false signals, missed cases, completeness and the PPV."""

import numpy as np
from scipy.optimize import bisect
from scipy.special import betaincinv

from anchorcrc_core.analysis.result import Breakdown, Quantity
from anchorcrc_core.counts import Tables
from anchorcrc_core.methods import estimators
from anchorcrc_core.methods.distribution import Distribution
from anchorcrc_core.methods.finite_population import cases_in, signalled_strata, unsignalled_strata


def _quantity(estimate: float, limits: tuple[float, float], least: float, most: float) -> Quantity:
    """With a zero count the estimate is at the edge, and the interval is extended to meet it."""
    low, high = np.clip(limits, least, most).tolist()
    return Quantity(estimate, min(low, estimate), max(high, estimate))


def _completeness_limits(
    caught: Distribution, missed: Distribution, level: float
) -> tuple[float, float]:
    """Quantiles of caught / (caught + missed), given that there is a case at all."""
    values = caught.values
    some = values > 0
    values, mass = values[some], caught.mass[some]
    none_caught = (1 - mass.sum()) * (1 - missed.cdf(np.zeros(1))[0])

    def cdf(share: float) -> float:
        enough_missed = 1 - missed.cdf(values * (1 - share) / share - 1e-7)
        return float((none_caught + np.sum(mass * enough_missed)) / (none_caught + mass.sum()))

    def quantile(target: float) -> float:
        edge = 1e-11
        if cdf(edge) >= target:
            return 0.0
        if cdf(1 - edge) < target:
            return 1.0
        return bisect(lambda x: cdf(x) - target, edge, 1 - edge, rtol=np.float64(1e-7))

    return quantile((1 - level) / 2), quantile((1 + level) / 2)


def _true_signals(t: Tables) -> tuple[float, Distribution]:
    estimate, spread = float(estimators.true_signals(t).sum()), cases_in(signalled_strata(t))
    return estimate, spread.with_mean(estimate) if len(t.n1) > 1 else spread


def ppv_of(t: Tables, level: float) -> Quantity | None:
    """One table's PPV with Jeffreys' interval; over groups, the summed true signals' share."""
    if not t.signals_reviewed.any():
        return None
    signals, confirmed, refuted = float(t.signals.sum()), float(t.n1.sum()), float(t.n3.sum())
    if len(t.n1) == 1 and t.n5.any():
        low, high = betaincinv(confirmed + 0.5, refuted + 0.5, [(1 - level) / 2, (1 + level) / 2])
        return _quantity(confirmed / (confirmed + refuted), (low, high), 0, 1)
    estimate, spread = _true_signals(t)
    low, high = spread.limits(level)
    possible = confirmed / signals, 1 - refuted / signals
    return _quantity(estimate / signals, (low / signals, high / signals), *possible)


def break_down(t: Tables, level: float) -> Breakdown:
    """The breakdown of one table, or of the total over several groups' tables."""
    signals = float(t.signals.sum())
    caught, caught_spread = _true_signals(t)
    low, high = caught_spread.limits(level)
    false = _quantity(signals - caught, (signals - high, signals - low), t.n3.sum(), t.m10.sum())
    if estimators.lacks_unsignalled_reviews(t).any():
        return Breakdown(ppv_of(t, level), false)

    missed = float(estimators.missed_cases(t).sum())
    missed_spread = cases_in(unsignalled_strata(t))
    if len(t.n1) > 1:
        missed_spread = missed_spread.with_mean(missed)
    completeness = None
    if caught + missed > 0:
        limits = _completeness_limits(caught_spread, missed_spread, level)
        completeness = _quantity(caught / (caught + missed), limits, 0, 1)
    return Breakdown(
        ppv_of(t, level),
        false,
        _quantity(missed, missed_spread.limits(level), t.n2.sum(), (t.n2 + t.n6).sum()),
        completeness,
    )
