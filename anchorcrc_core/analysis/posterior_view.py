"""Summaries of a finished analysis's posterior: binned densities and tail probabilities."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import betainc

from anchorcrc_core.analysis.result import Result
from anchorcrc_core.model.counts import CellCounts, FloatArray

_BINS = 55
_GOLDEN_RATIO = (math.sqrt(5) - 1) / 2


class Density(NamedTuple):
    centres: FloatArray
    heights: FloatArray  # Probability per unit of the horizontal axis.


def _edges(low: float, high: float, offset: float = 0) -> FloatArray:
    """Each bin holds the same number of whole counts, so none is favoured."""
    first = math.floor(low - offset) + offset - 0.5
    width = max(1, math.ceil((high - first) / _BINS))
    before = int(first - width >= -0.5)  # An empty bin closes the curve, unless it is below zero.
    return first + width * np.arange(-before, math.ceil((high - first) / width) + 2, dtype=float)


def _density(edges: FloatArray, mass: FloatArray) -> Density:
    return Density((edges[1:] + edges[:-1]) / 2, mass / np.diff(edges))


def densities(result: Result) -> dict[str, Density]:
    """The distribution behind each interval that has one, by the interval's name."""
    found = {}
    tail = min(0.001, (1 - result.settings.confidence_level) / 4)
    if result._posterior is not None:
        values, chance = result._posterior
        # A draw is a whole number over its capture chance. Spreading it across that gap keeps
        # the lattice from beating against the bins.
        offsets = np.arange(len(values)) * _GOLDEN_RATIO % 1 - 0.5
        spread = np.where(values > 0, values + offsets / chance, 0)
        edges = _edges(*np.quantile(spread, [tail, 1 - tail]))
        draws = found["unadjusted"] = _density(edges, np.histogram(spread, edges)[0] / len(values))
        if (parts := result.adjustment) and parts.a > 0:
            found["adjusted"] = Density(parts.a * draws.centres + parts.b, draws.heights / parts.a)
    if finite := result.finite_population:
        edges = _edges(finite.quantile(tail), finite.quantile(1 - tail), finite.start % 1)
        found["finite_population"] = _density(edges, np.diff(finite.cdf(edges)))
    return found


def ppv_density(counts: CellCounts) -> Density:
    """The posterior of PPV1: Beta(n1 + ½, n3 + ½)."""
    a, b = counts.n1 + 0.5, counts.n3 + 0.5
    mean, reach = a / (a + b), 7 * math.sqrt(a * b / (a + b + 1)) / (a + b)
    edges = np.linspace(max(0, mean - reach), min(1, mean + reach), 3 * _BINS)
    return _density(edges, np.diff(betainc(a, b, edges)))


def draws_frame(result: Result) -> pd.DataFrame:
    frame = pd.DataFrame({"unadjusted": result.draws})
    if parts := result.adjustment:
        frame["scaled"] = parts.a * frame["unadjusted"] + parts.b
    return frame


def chances_above(result: Result, count: float) -> dict[str, float]:
    """The probability that N exceeds ``count``, under each distribution."""
    chances = {}
    if result.draws is not None:
        chances["unadjusted"] = float(np.mean(result.draws > count))
        if (parts := result.adjustment) and parts.a > 0:
            chances["adjusted"] = float(np.mean(parts.a * result.draws + parts.b > count))
    if finite := result.finite_population:
        chances["finite_population"] = max(0.0, 1 - float(finite.cdf(np.array([count]))[0]))
    fewest, most = result.data.possible_range
    if not fewest <= count < most:  # The reviewed records settle it.
        return dict.fromkeys(chances, float(count < fewest))
    return chances
