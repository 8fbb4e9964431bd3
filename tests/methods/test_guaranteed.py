from itertools import product

import numpy as np
import pytest
from scipy import stats

from anchorcrc_core.methods.robustness import guaranteed
from anchorcrc_core.methods.robustness.guaranteed import guaranteed_limits
from anchorcrc_core.methods.strata.finite_population import Stratum


def limits(rows, level=0.95):
    return guaranteed_limits([Stratum(*row) for row in rows], level)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([(14, 3, 66), (17, 166, 763)], (113, 213)),
        ([(20, 5, 75), (2, 23, 75)], (64, 111)),
        ([(12, 8, 180), (1, 79, 720)], (72, 196)),
        ([(2, 73, 425), (1, 49, 250), (0, 25, 175)], (3, 74)),
    ],
)
def test_limits_match_starks_code(rows, expected):
    assert limits(rows) == expected
    assert limits([*rows, (0, 0, 0)]) == expected


def searched(rows, level):
    """Every split of every total, with SciPy's tails."""
    splits = np.array(list(product(*(range(x, x + u + 1) for x, _, u in rows))))
    x, y, u = np.array(rows).T
    tails = (
        stats.hypergeom.sf(x - 1, x + y + u, splits, x + y),
        stats.hypergeom.cdf(x, x + y + u, splits, x + y),
    )
    low, high = (
        splits.sum(1)[stats.chi2.sf(-2 * np.log(t).sum(1), 2 * len(rows)) > (1 - level) / 2]
        for t in tails
    )
    return low.min(), high.max()


def test_limits_match_a_search_of_every_split():
    rng = np.random.default_rng(1)
    for _ in range(40):
        rows = [tuple(map(int, rng.integers(0, (5, 6, 12)))) for _ in range(rng.integers(1, 4))]
        rows = [row for row in rows if sum(row)] or [(0, 0, 3)]
        level = rng.choice([0.81, 0.951, 0.991])
        assert limits(rows, level) == searched(rows, level), rows


@pytest.mark.parametrize(
    "rows",
    [
        [(14, 3, 40_000), (17, 166, 160_000)],
        [(0, 50, 90_000), (9, 0, 700), (3000, 9000, 100_000)],
        [(k, 40 - k, 6000) for k in range(30)],
    ],
)
def test_large_registries_round_outwards_and_only_a_little(rows, monkeypatch):
    low, high = limits(rows)
    monkeypatch.setattr(guaranteed, "EXACT_UP_TO", 10**6)
    exact_low, exact_high = limits(rows)
    slack = 0.02 * (exact_high - exact_low)
    assert exact_low - slack <= low <= exact_low
    assert exact_high <= high <= exact_high + slack


def test_one_huge_stratum_gives_clopper_and_pearsons_interval():
    size = 500_000_000
    expected = stats.binomtest(17, 183).proportion_ci()
    assert np.array(limits([(17, 166, size - 183)])) / size == pytest.approx(expected, rel=1e-3)
