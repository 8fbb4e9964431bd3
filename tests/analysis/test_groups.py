import json

import numpy as np
import pytest
from scipy import signal

from anchorcrc_core import CellCounts, InputError, analyze, analyze_groups
from anchorcrc_core.validation.coverage_audit import group_coverage
from tests.support import TWO_SITES, codes, scipy_finite_population_mass


def test_the_total_is_the_sum_and_not_the_pooled_estimate():
    result = analyze_groups(TWO_SITES, draws=1000)
    assert result.headline.estimate == pytest.approx(52 + 100)
    assert analyze(result.counts, draws=100).headline.estimate > 200
    assert "group_rates_differ" in codes(result)


def test_the_interval_is_the_shifted_convolution_in_whole_cases():
    mass = signal.convolve(*map(scipy_finite_population_mass, TWO_SITES.values()))
    shift = 152 - mass @ np.arange(len(mass))
    expected = shift + np.searchsorted(mass.cumsum(), [0.025, 0.975])
    total = analyze_groups(TWO_SITES, draws=100).headline
    assert (total.low, total.high) == tuple(expected.round())


def test_each_group_is_what_analyze_gives():
    content = analyze_groups(TWO_SITES, draws=1000, rng=3).to_dict()
    assert content["groups"] == {
        k: analyze(v, draws=1000, rng=3).to_dict() for k, v in TWO_SITES.items()
    }
    assert set(content) >= {"counts", "headline", "estimates", "warnings"}


@pytest.mark.parametrize("cells", [(2, 0, 1, 0, 4, 50), (0, 0, 0, 0, 4, 50), (0, 0, 0, 0, 4, 0)])
def test_a_group_too_sparse_is_named_and_there_is_no_total(cells):
    result = analyze_groups(TWO_SITES | {"East": CellCounts(*cells)}, draws=100)
    content = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert content["headline"] is content["groups"]["East"]["headline"] is None
    assert content["groups"]["North"]["headline"]["estimate"] == pytest.approx(52)
    assert "“East”" in next(n.message for n in result.warnings if n.code == "group_too_sparse")


def test_more_than_200_groups_are_refused():
    with pytest.raises(InputError, match="more than 200"):
        analyze_groups({str(i): TWO_SITES["North"] for i in range(201)})


@pytest.mark.parametrize("groups", [2, 5, 20])
@pytest.mark.parametrize("rates", [(0.1,), (0.1, 0.5)])
@pytest.mark.slow
def test_the_total_covers_93_percent(groups, rates):
    assert group_coverage(groups, rates, 2000, np.random.default_rng(0)) >= 0.93


def test_the_total_covers_when_one_case_is_much_of_the_interval():
    assert group_coverage(2, (0.8,), 2000, np.random.default_rng(0), cases=6) >= 0.93


def test_the_totals_standard_error_adds_variances():
    # Nh (Nh − nh) p (1 − p) / (nh − 1), for North's two strata and South's.
    strata = [(40, 20, 0.8), (360, 180, 10 / 180), (100, 5, 0.4), (1900, 95, 3 / 95)]
    variance = sum(size * (size - n) * p * (1 - p) / (n - 1) for size, n, p in strata)
    assert analyze_groups(TWO_SITES, draws=100).rows[0].se == pytest.approx(variance**0.5)


def test_groups_that_add_up_to_too_many_are_refused():
    with pytest.raises(InputError, match="500,000,000"):
        analyze_groups(dict.fromkeys("AB", CellCounts(1, 1, 1, 1, 1, 300_000_000)))


def test_labels_are_cleaned_as_they_enter_and_stay_apart():
    result = analyze_groups(dict.fromkeys(["a\x0bb", "a b", " c "], TWO_SITES["North"]), draws=100)
    assert list(result.groups) == ["a b′", "a b", " c "]
