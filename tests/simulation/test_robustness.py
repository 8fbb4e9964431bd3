from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from anchorcrc_core.methods.robustness.guaranteed import guaranteed_limits
from anchorcrc_core.methods.strata.finite_population import Stratum
from anchorcrc_core.validation.audit_tables import review_tables
from anchorcrc_core.validation.robustness_audit import corrected_coverage, settings
from anchorcrc_core.validation.robustness_enumeration import (
    exact_coverage,
    finite_population_limits,
)


@pytest.mark.parametrize("level", [0.8, 0.95])
@pytest.mark.parametrize(
    "layout",
    [
        ((20, 2), (80, 16)),
        ((15, 15), (100, 20)),
        ((6, 0), (40, 12)),
        ((10, 3), (15, 5), (30, 8)),
        ((12, 12), (20, 1), (25, 6)),
    ],
)
def test_the_guarantee_holds_in_every_population(layout, level):
    assert exact_coverage(layout, guaranteed_limits, level).min() >= level


def test_the_enumeration_finds_a_dip_that_a_plain_sum_confirms():
    expected = 0
    for x, y in product(range(3), range(17)):
        low, high = finite_population_limits([Stratum(x, 2 - x, 18), Stratum(y, 16 - y, 64)], 0.95)
        chance = stats.hypergeom.pmf(x, 20, 20, 2) * stats.hypergeom.pmf(y, 80, 9, 16)
        expected += chance * (low <= 29 <= high)
    coverage = exact_coverage(((20, 2), (80, 16)), finite_population_limits)
    assert coverage[20, 9] == pytest.approx(expected)
    assert coverage.min() == coverage[20, 9] < 0.9


@pytest.mark.parametrize("validated", [False, True])
@pytest.mark.parametrize(
    "setting", [("Two tiers", "large"), ("8 tiers", "rare"), ("5 groups", "rare")]
)
def test_the_correction_restores_the_coverage_that_errors_take(setting, validated):
    chosen = next(each for each in settings() if each[:2] == setting)
    runs, rng = 120, np.random.default_rng(0)
    found = corrected_coverage(chosen, (0.99, 0.96), validated=validated, replicates=runs, rng=rng)
    assert found["coverage"] > 0.93 - 2 * (0.93 * 0.07 / runs) ** 0.5
    assert found["uncorrected"] < 0.5


def test_the_audit_counts_a_shortfall_only_beyond_monte_carlo_error():
    settings = pd.DataFrame(
        {"kind": "Two tiers", "replicates": 1000, "validated": [False, False, True]}
        | {"coverage": [0.92, 0.9, 0.96], "uncorrected": [0.5, 0.95, 0.89]}
        | {"relative_bias": [0.01, -0.2, 0.1]}
    )
    (table,) = review_tables(settings)
    assert table.rows[-1] == ["All", "91.0%", "90.0%", "96.0%", "96.0%", "1 of 3", "2 of 3", "-20%"]
