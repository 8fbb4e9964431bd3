import numpy as np
import pytest

from anchorcrc_core import CRISP, CellCounts, analyze
from anchorcrc_core.analysis.posterior_view import chances_above, densities, ppv_density
from tests.support import scipy_finite_population_mass


def test_each_density_is_small_and_holds_nearly_all_the_probability(crisp):
    found = [*densities(crisp).values(), ppv_density(CRISP)]
    assert len(found) == 4
    for centres, heights in found:
        assert len(centres) < 200
        assert heights.sum() * (centres[1] - centres[0]) == pytest.approx(1, abs=0.003)


@pytest.mark.parametrize(
    "cells",
    [CRISP.as_tuple(), (40, 30, 10, 400, 5, 45), (30, 20, 8, 300, 38, 320), (20, 9, 5, 90, 60, 0)],
)
def test_binning_leaves_no_comb(cells):
    for _, heights in densities(analyze(CellCounts(*cells))).values():
        peak = heights.argmax()
        assert np.diff(heights[: peak + 1]).min(initial=0) > -0.03 * heights[peak]
        assert np.diff(heights[peak:]).max(initial=0) < 0.03 * heights[peak]


def test_the_chance_of_exceeding_a_count(crisp):
    beyond_180 = scipy_finite_population_mass(CRISP)[181 - 31 :].sum()
    assert chances_above(crisp, 180)["finite_population"] == pytest.approx(beyond_180)
    assert chances_above(crisp, 198.8)["unadjusted"] == pytest.approx(0.025, abs=0.002)
    assert set(chances_above(crisp, 30).values()) == {1}
    assert set(chances_above(crisp, 860).values()) == {0}
