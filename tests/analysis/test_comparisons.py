import json

import numpy as np
import pytest

from anchorcrc_core import CRISP, CellCounts, InputError, analyze_groups, analyze_periods
from anchorcrc_core.analysis import from_counts
from anchorcrc_core.analysis.settings import Settings
from anchorcrc_core.model.study_counts import StudyCounts
from tests.support import FIVE_YEARS, codes

LARGE = CellCounts(33, 9, 12, 546, 865, 10935)


def drawn_prevalences(counts, rng, size=400_000):
    n1, n2, n3, n4, n5, n6 = counts.as_tuple()
    rest = rng.binomial(n5, rng.beta(n1 + 0.5, n3 + 0.5, size))
    rest += rng.binomial(n6, rng.beta(n2 + 0.5, n4 + 0.5, size))
    return (n1 + n2 + rest) / counts.population


@pytest.mark.parametrize("run", [analyze_groups, analyze_periods])
def test_the_reference_values(run):
    content = run({"B": LARGE, "A": CRISP}, reference="A", draws=100).to_dict()
    difference, ratio = (list(q.values()) for q in content["comparisons"].pop("B").values())
    assert difference == pytest.approx([-0.082986, -0.1250, -0.0459], abs=1e-4)
    assert ratio == pytest.approx([0.453425, 0.3336, 0.6227], abs=1e-4)
    assert not content["comparisons"]


def test_the_first_is_the_reference_and_a_reversed_ratio_is_the_inverse():
    ratio = analyze_groups({"B": LARGE, "A": CRISP}, draws=100).comparisons["A"].prevalence_ratio
    assert (1 / ratio.high, 1 / ratio.low) == pytest.approx((0.3336, 0.6227), abs=1e-4)


@pytest.mark.parametrize(
    ("labels", "x"),
    [
        (["2023", "2015", "2016", "2020", "2021"], [2023, 2015, 2016, 2020, 2021]),
        ("edcba", range(5)),
    ],
)
def test_the_trend_is_the_slope_of_drawn_prevalences(labels, x):
    result = analyze_periods(dict(zip(labels, FIVE_YEARS.values(), strict=True)), draws=100)
    rng = np.random.default_rng(0)
    slopes = np.polyfit(x, [drawn_prevalences(c, rng) for c in FIVE_YEARS.values()], 1)[0]
    estimates = [result.periods[label].prevalence.estimate for label in labels]
    assert result.trend.estimate == pytest.approx(np.polyfit(x, estimates, 1)[0])
    # The Monte Carlo SE of these quantiles is 0.004 SD.
    assert [result.trend.low, result.trend.high] == pytest.approx(
        np.quantile(slopes, [0.025, 0.975]), abs=0.02 * slopes.std()
    )


def test_periods_have_no_total():
    huge = CellCounts(14, 17, 3, 166, 66, 300_000_000)
    result = analyze_periods({"2020": huge, "2021": huge}, draws=100)
    content = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert content["headline"] is content["counts"] is content["prevalence"] is None
    assert (
        list(content["periods"]) == list(result.to_frame()["period"].unique()) == ["2020", "2021"]
    )


def test_a_ratio_against_zero_is_not_estimable():
    none = CellCounts(0, 0, 4, 40, 5, 300)
    compared = analyze_groups({"none": none, "A": CRISP}, draws=100).comparisons["A"]
    assert compared.prevalence_ratio is None
    assert compared.prevalence_difference.estimate == pytest.approx(156.2327 / 1029, abs=1e-6)


def test_two_censuses_differ_exactly():
    tables = {"1": CellCounts(3, 2, 1, 4, 0, 0), "3": CellCounts(1, 0, 1, 8, 0, 0)}
    trend = analyze_periods(tables, draws=100).trend
    assert [trend.estimate, trend.low, trend.high] == pytest.approx([-0.2] * 3)


def test_a_period_without_an_estimate_stops_the_trend_and_is_named():
    years = FIVE_YEARS | {"2024": CellCounts(0, 0, 0, 0, 9, 90)}
    result = analyze_periods(years, draws=100, headline="auto")
    assert result.trend is result.comparisons["2024"].prevalence_difference is None
    assert codes(result) == {"period_too_sparse"}


def test_an_unknown_reference_is_refused():
    with pytest.raises(InputError, match="“2030”; it must be one of the periods: “2019”"):
        analyze_periods(FIVE_YEARS, reference="2030")


def test_an_edit_redoes_only_its_own_table():
    def run(tables, earlier=None, **options):
        data, settings = StudyCounts.several(tables, "period"), Settings(draws=100, **options)
        return from_counts.analyze_counts(data, settings, earlier=earlier)

    before, edited = run(FIVE_YEARS), FIVE_YEARS | {"2021": CRISP}
    after = run(edited, before)
    assert [k for k in edited if after.table_results[k] is not before.table_results[k]] == ["2021"]
    assert [k for k, v in after.comparisons.items() if v is not before.comparisons[k]] == ["2021"]
    for options in ({}, {"reference": "2022"}, {"confidence_level": 0.9}):
        assert run(edited, before, **options).to_dict() == run(edited, **options).to_dict()


def test_a_limit_of_exactly_zero_shows_no_change():
    """Convolving scipy's beta-binomials puts the 2.5% point of the difference at 0 cases."""
    tables = {"A": CellCounts(1, 1, 1, 47, 4, 46), "B": CellCounts(3, 3, 1, 43, 3, 47)}
    assert analyze_groups(tables, draws=100).comparisons["B"].prevalence_difference.low == 0


@pytest.mark.parametrize(("headline", "warned"), [("paper", True), ("auto", False)])
def test_a_period_whose_interval_is_too_narrow_is_named(headline, warned):
    tables = {"2020": CRISP, "2021": CellCounts(324, 36, 486, 354, 540, 260)}
    result = analyze_periods(tables, headline=headline, draws=1000)
    assert ("may_under_cover" in codes(result)) == warned


@pytest.mark.parametrize("analyse", [analyze_groups, analyze_periods])
def test_a_table_that_the_automatic_headline_would_switch_is_named(analyse):
    tables = {"2020": CRISP, "2021": CellCounts(60, 25, 18, 190, 620, 1600)}
    (message,) = (n.message for n in analyse(tables).warnings if n.code == "auto_would_switch")
    assert ("“2021”" in message, "2020" in message) == (True, False)
    assert "auto_would_switch" not in codes(analyse(tables, headline="auto"))


@pytest.mark.parametrize("sign", [1, -1])
def test_no_limit_of_a_change_goes_beyond_all_or_nothing(sign):
    nobody, everyone = CellCounts(0, 0, 1, 1, 5, 50), CellCounts(3, 3, 0, 0, 20, 20)
    first, last = ({"A": each, "B": each} for each in (nobody, everyone)[::sign])
    result = analyze_periods({"2020": first, "2024": last}, draws=100)
    for change, most in (
        (result.comparisons["2024"].prevalence_difference, 1),
        (result.trend, 1 / 4),
    ):
        near, far = sorted([sign * change.low, sign * change.high])
        assert 0 < near < far == pytest.approx(most)
