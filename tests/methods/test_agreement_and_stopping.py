"""Agreement between readers, and the stopping rule."""

import pytest
from scipy import stats

from anchorcrc_core.methods.agreement import cohens_kappa, share_agreed
from anchorcrc_core.methods.strata.stopping import may_stop, stopping_half_width
from anchorcrc_core.model.review import TwoReadings


@pytest.mark.parametrize(
    ("charts", "kappa", "se"),
    [((14, 2, 3, 81), 2256 / 2756, 0.0784353), ((20, 5, 10, 15), 0.4, 0.1269961)],
)
def test_kappa_is_that_of_psych_and_vcd(charts, kappa, se):
    """The first by hand: 0.95 agree, and 0.7244 would by chance."""
    assert cohens_kappa(TwoReadings(*charts)) == pytest.approx((kappa, se), abs=5e-8)


def test_readers_who_never_say_yes_have_no_kappa():
    assert cohens_kappa(TwoReadings(0, 0, 0, 40)) is None


@pytest.mark.parametrize(("charts", "agreed"), [((10, 0, 0, 30), 40), ((0, 1, 1, 38), 38)])
def test_the_share_agreed_has_scipys_wilson_interval(charts, agreed):
    limits = stats.binomtest(agreed, 40).proportion_ci(method="wilson")
    assert share_agreed(TwoReadings(*charts), 0.95) == pytest.approx((agreed / 40, *limits))


def test_the_stopping_measure_on_crisp_is_that_of_an_independent_implementation():
    assert stopping_half_width([83, 946], [14, 17], [17, 183]) == pytest.approx(39.66, abs=5e-3)


def test_nothing_stops_before_sixty_charts():
    assert not may_stop([100, 900], [5, 1], [9, 50], 1000)
    assert may_stop([100, 900], [5, 1], [10, 50], 1000)
