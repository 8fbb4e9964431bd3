"""Inputs and independent calculations that several test modules share."""

import os
from pathlib import Path

import numpy as np
import pytest
from scipy import signal, stats

from anchorcrc_core import CellCounts, Tier

needs_posix = pytest.mark.skipif(os.name == "nt", reason="Needs POSIX links, modes or pipes.")

ROOT = Path(__file__).parents[1]
RECORD_FILES = ROOT / "tests" / "files" / "samples"
SAVED_VERSION_1 = ROOT / "tests" / "saved" / "samples" / "version-1.json"
SAVED_VERSION_2 = SAVED_VERSION_1.with_name("version-2.json")
SAVED_VERSION_3 = SAVED_VERSION_1.with_name("version-3.json")
RELEASED_LINK = (
    "counts=5,6,0,39,46,404&level=0.9&ppv=none&draws=2000&seed=3&headline=paper&sampling=simple"
    "&imputation=unconfirmed&outcome=strokes&v=1"
)

SPARSE = CellCounts(0, 0, 0, 40, 5, 300)
# Sampled at 50% and 5%. By hand: 40 × 0.8 + 10 × 2 = 52, and 100 × 0.4 + 3 × 20 = 100.
TWO_SITES = {
    "North": CellCounts(16, 10, 4, 170, 20, 180),
    "South": CellCounts(2, 3, 3, 92, 95, 1805),
}
# Synthetic. Signals double while the prevalence stays near 8%.
FIVE_YEARS = {
    "2019": CellCounts(15, 24, 5, 456, 380, 9120),
    "2020": CellCounts(19, 21, 6, 454, 475, 9025),
    "2021": CellCounts(23, 18, 7, 452, 570, 8930),
    "2022": CellCounts(27, 12, 8, 453, 665, 8835),
    "2023": CellCounts(31, 10, 9, 450, 760, 8740),
}
FOUR_TIERS = [
    Tier("Neither", 4, 146, 3057, signalled=False),
    Tier("Codes only", 3, 22, 390, signalled=True),
    Tier("Pathology only", 11, 4, 235, signalled=True),
    Tier("Both", 9, 1, 146, signalled=True),
]
HOSTILE = "<script>alert(1)</script> =1+1 **b** [l](http://x.invalid) \"q\" 'r' \x00\x0b 再発 موت"


def codes(result):
    return {notice.code for notice in result.warnings}


def stratum_mass(cases, non_cases, unreviewed):
    return stats.betabinom.pmf(np.arange(unreviewed + 1), unreviewed, cases + 0.5, non_cases + 0.5)


def scipy_finite_population_mass(counts):
    """Index i is the probability that N = n1 + n2 + i."""
    n1, n2, n3, n4, n5, n6 = counts.as_tuple()
    return signal.convolve(stratum_mass(n1, n3, n5), stratum_mass(n2, n4, n6))


def scipy_finite_population_limits(counts, level=0.95):
    cumulative = scipy_finite_population_mass(counts).cumsum()
    shares = np.array([1 - level, 1 + level]) / 2 - 1e-11
    return tuple((counts.n1 + counts.n2 + np.searchsorted(cumulative, shares)).tolist())
