import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from anchorcrc_core import CellCounts
from anchorcrc_core.methods.strata.finite_population import finite_population_limits
from anchorcrc_core.model.counts import as_tables
from tests.support import scipy_finite_population_limits


def limits(counts, level=0.95):
    low, high = finite_population_limits(as_tables([counts]), level)
    return low[0], high[0]


@given(
    st.tuples(*[st.integers(0, 60)] * 4, st.integers(0, 400), st.integers(0, 3000)),
    st.floats(0.5, 0.999),
)
def test_limits_are_scipys(cells, level):
    counts = CellCounts(*cells[:3], cells[3] + 1, *cells[4:])
    assert limits(counts, level) == scipy_finite_population_limits(counts, level)


@pytest.mark.parametrize("cells", [(1, 0, 1, 3, 39_995, 60_000), (140, 0, 30, 1830, 8000, 90_000)])
def test_limits_are_exact_at_a_registry_of_100_000(cells):
    assert limits(CellCounts(*cells)) == scipy_finite_population_limits(CellCounts(*cells))


@pytest.mark.parametrize("level", [0.5, 0.95, 0.999])
@pytest.mark.parametrize(
    "cells",
    [
        (14, 17, 3, 166, 40_000, 460_000),
        (0, 0, 1, 114, 18, 400_000),
        (7000, 0, 0, 34, 600, 300_000),
        (0, 1, 0, 0, 200_000, 200_000),
    ],
)
def test_large_registries_are_within_half_a_percent_of_the_width(cells, level):
    low, high = scipy_finite_population_limits(CellCounts(*cells), level)
    assert limits(CellCounts(*cells), level) == pytest.approx((low, high), abs=0.005 * (high - low))


def test_the_largest_registry_approaches_the_beta_posterior():
    size = 499_999_000
    low, high = size * stats.beta.ppf([0.025, 0.975], 17.5, 166.5)
    found = limits(CellCounts(0, 17, 0, 166, 0, size))
    assert found == pytest.approx((low, high), abs=0.005 * (high - low))
