"""Groups and periods against each other. Each table must have had a sample of its own."""

import math
from collections.abc import Sequence

import numpy as np

from anchorcrc_core.analysis.result import Result
from anchorcrc_core.analysis.values import Comparison, Quantity, Trend
from anchorcrc_core.methods.strata.comparison import (
    ratio_limits,
    slope_weights,
)
from anchorcrc_core.methods.strata.estimands import evaluate, of_prevalences
from anchorcrc_core.model.periods import Timeline


def _weighted_prevalence(tables: Sequence[Result], weights: Sequence[float]) -> Quantity | None:
    if not all(table.headline for table in tables):
        return None
    estimand = of_prevalences(weights, [table.stratification.cases for table in tables])
    estimate, low, high = evaluate(estimand, tables[0].settings.confidence_level)
    return Quantity.around(estimate, (low, high), -math.inf, math.inf)


def _ratio(table: Result, reference: Result) -> Quantity | None:
    top, bottom = table.finite_population, reference.finite_population
    if not (top and bottom and table.prevalence and reference.prevalence):
        return None
    low, high = ratio_limits(top, bottom, table.settings.confidence_level)
    if not reference.prevalence.estimate or math.isinf(high):
        return None
    sizes = reference.data.population / table.data.population
    estimate = table.prevalence.estimate / reference.prevalence.estimate
    return Quantity.around(estimate, (low * sizes, high * sizes), 0, math.inf)


def compare(table: Result, reference: Result) -> Comparison:
    return Comparison(_weighted_prevalence([table, reference], [1, -1]), _ratio(table, reference))


def trend(periods: Sequence[Result], timeline: Timeline) -> Trend | None:
    """The least-squares slope of the prevalences, per step of the timeline's unit."""
    if len(periods) < 2:
        return None
    weights = slope_weights(np.array(timeline.places, dtype=float))
    slope = _weighted_prevalence(periods, weights.tolist())
    return Trend(slope.estimate, slope.low, slope.high, timeline.unit) if slope else None
