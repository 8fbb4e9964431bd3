import json
from dataclasses import replace

import pytest

from anchorcrc_core import CRISP, CellCounts, Tier, analyze, analyze_groups
from anchorcrc_core.model.study_counts import StudyCounts
from tests.support import FOUR_TIERS, codes


def test_four_tiers_give_the_reference_values():
    content = analyze(FOUR_TIERS).to_dict()
    assert content["headline"] == pytest.approx(
        {"estimate": 459.0533, "low": 357, "high": 590, "interval": "finite_population"}, abs=1e-4
    )
    assert content["estimates"]["ml"]["design_se"] == pytest.approx(58.89262)
    assert content["tiers"]["Both"]["estimate"] == pytest.approx(156 * 0.9)
    assert content["tiers"]["Both"]["not_sampled"] == 146
    shares = [tier["share_of_uncertainty"] for tier in content["tiers"].values()]
    assert sum(shares) == pytest.approx(1)
    assert max(shares) == shares[0]


def test_tiers_never_offer_the_pooled_estimators():
    result = analyze(FOUR_TIERS, known_ppv=0.8)
    assert [(row.estimator, row.interval) for row in result.rows] == [("ml", "finite_population")]
    assert result.draws is result.parameters is None
    assert "known_ppv_unused" in codes(result)


def test_the_signals_accuracy_is_summed_within_tiers():
    parts = analyze(FOUR_TIERS).breakdown
    true = 415 * 3 / 25 + 250 * 11 / 15 + 156 * 0.9
    assert parts.ppv.estimate == pytest.approx(true / 821)
    assert parts.missed_cases.estimate == pytest.approx(3207 * 4 / 150)
    assert analyze([replace(t, signalled=None) for t in FOUR_TIERS]).breakdown.ppv is None


def test_two_declared_tiers_give_the_released_finite_population_result():
    declared = analyze([Tier("a", 14, 3, 66, signalled=True), Tier("b", 17, 166, 763, 0, False)])
    released = analyze(CRISP, headline="finite_population", draws=100)
    assert (declared.headline, declared.breakdown) == (released.headline, released.breakdown)
    assert len(declared.rows) == 1


def test_tiers_that_were_not_declared_are_suspected():
    pooled = analyze(CellCounts(23, 4, 27, 146, 771, 3057 * 3), draws=100)
    assert (
        "tiers" in next(n for n in pooled.warnings if n.code == "not_simple_random_sample").message
    )


@pytest.mark.parametrize(("rest", "uneven"), [(10, False), (2000, True)])
def test_a_thin_tier_is_merged_and_named(rest, uneven):
    result = analyze([Tier("Low", 2, 38, 360), Tier("High", 20, 20, 160), Tier("Top", 1, 0, rest)])
    assert [tier.counts.name for tier in result.tiers] == ["Low", "High + Top"]
    assert result.headline.estimate == pytest.approx(20 + (201 + rest) * 21 / 41)
    assert "“High”, “Top”" in result.warnings[0].message
    assert ("tiers_merged_unevenly" in codes(result)) == uneven


def test_a_known_tier_says_nothing_about_an_unreviewed_one():
    result = analyze([Tier("Known", 64, 0, 0), Tier("Rest", 0, 0, 900)])
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["headline"] is None
    assert codes(result) == {"tier_not_reviewed"}


def test_groups_may_have_tiers():
    total = analyze_groups({"A": FOUR_TIERS, "B": CRISP}, draws=100)
    assert total.headline.estimate == pytest.approx(459.0533 + 156.2327, abs=1e-3)


@pytest.mark.parametrize(
    ("count", "rounds", "warned"), [(6, (50, 70), True), (5, (50, 50), False), (6, (), False)]
)
def test_a_second_round_over_many_tiers_is_questioned(count, rounds, warned):
    data = StudyCounts.one([Tier(str(i), 4, 16, 200) for i in range(count)])
    assert ("rounds_over_many_tiers" in codes(analyze(replace(data, rounds=rounds)))) == warned


@pytest.mark.parametrize(("by", "warned"), [("group", True), ("period", False)])
def test_a_totals_tiers_count_together_against_a_second_round(by, warned):
    tiers = [Tier(str(i), 4, 16, 200) for i in range(3)]
    data = replace(StudyCounts.several({"1": tiers, "2": tiers}, by), rounds=(50, 70))
    assert ("rounds_over_many_tiers" in codes(analyze(data))) == warned
