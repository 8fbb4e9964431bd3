"""Expected values are worked out by hand from the rule in docs/methods.md."""

import numpy as np
import pytest

from anchorcrc_core import (
    CellCounts,
    Labels,
    Tier,
    analyze,
    analyze_groups,
    analyze_periods,
    compare_designs,
    review_more,
)
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.presentation.planning import rounds
from anchorcrc_core.presentation.result import sentences
from anchorcrc_core.simulation.sampling import Reviews, analyse
from anchorcrc_core.validation.tier_audit import synthetic_age_bands
from tests.support import codes


def yes(name, *counts):
    return Tier(name, *counts, signalled=True)


def no(name, *counts):
    return Tier(name, *counts, signalled=False)


def names(*tiers):
    return [tier.name.replace(" + ", "") for tier in analyze(tiers).stratification.tiers]


def test_a_thin_tier_joins_a_neighbour_on_its_own_side_of_the_signal():
    assert names(no("a", 1, 9, 90), yes("b", 1, 0, 9), yes("c", 9, 1, 9)) == ["a", "bc"]


def test_a_tier_without_a_side_is_no_bridge_across_the_signal():
    assert names(no("a", 0, 1, 9), Tier("b", 0, 1, 9), yes("c", 1, 0, 9)) == ["ab", "c"]


def test_a_thin_tier_never_takes_a_fully_reviewed_tiers_results():
    assert names(Tier("a", 64, 0, 0), Tier("b", 0, 1, 500)) == ["a", "b"]
    assert names(Tier("a", 0, 1, 50), Tier("b", 64, 0, 0), Tier("c", 2, 8, 50)) == ["ac", "b"]


@pytest.mark.parametrize("cases", [0, 1])
def test_the_merge_is_blind_to_results(cases):
    thin, empty = Tier("b", cases, 1 - cases, 9), Tier("d", 0, 0, 0)
    assert names(Tier("a", 0, 10, 10), thin, Tier("c", 10, 0, 90), empty) == ["a", "bc"]


@pytest.mark.parametrize(("size", "estimate"), [(29, 0.2 * 129), (30, None)])
def test_a_tier_without_a_review_is_merged_only_if_it_expected_under_three(size, estimate):
    headline = analyze([no("a", 2, 8, 90), no("b", 0, 0, size)]).headline
    assert (headline and headline.estimate) == pytest.approx(estimate)


@pytest.mark.parametrize(
    "cells",
    [
        (1, 2, 0, 97, 400, 500),
        (0, 5, 0, 95, 200, 1320),
        (9, 0, 3, 1, 40, 300),
        (9, 0, 3, 0, 40, 300),
    ],
)
@pytest.mark.parametrize("tier_names", [("Flagged", "Rest"), ("Signalled", "Not-signaled")])
def test_two_declared_tiers_behave_as_six_cells_do(cells, tier_names):
    n1, n2, n3, n4, n5, n6 = cells
    options = {"headline": "finite_population", "draws": 100}
    six = analyze(CellCounts(*cells), **options)
    declared = analyze([yes(tier_names[0], n1, n3, n5), no(tier_names[1], n2, n4, n6)], **options)
    assert (declared.headline, declared.breakdown) == (six.headline, six.breakdown)
    assert ("ppv_not_estimable" in codes(declared)) == (n1 + n3 == 0)


def test_the_spelling_of_the_papers_tiers_does_not_pick_the_method():
    spelt = analyze([no("UNSIGNALLED", 17, 166, 763), yes("Signalled", 14, 3, 66)]).headline
    assert (round(spelt.low, 1), round(spelt.high, 1)) == (118.5, 198.8)  # The paper's Table 9.


def test_a_study_of_signals_alone_has_a_ppv_and_no_total():
    result = analyze([yes("Both", 45, 5, 200), yes("One", 35, 15, 200), no("None", 0, 0, 9500)])
    assert result.headline is None
    assert result.breakdown.ppv.estimate == pytest.approx(0.8)
    assert result.to_dict()["true_signals"]["estimate"] == pytest.approx(400)
    said = sentences.answer(result, Labels())
    assert "400 of the 500 signals are true" in said
    assert "too low: it leaves out any among the 9,500" in said


def test_a_guessed_tier_beside_a_known_one_gives_no_ppv():
    result = analyze([yes("Known", 60, 0, 0), yes("Maybe", 0, 0, 40), no("Rest", 1, 99, 900)])
    assert (result.headline.estimate, result.breakdown.ppv) == (60 + 20 + 10, None)


BANDS = {
    "young": [no("Low", 0, 20, 180), yes("High", 0, 0, 10)],
    "middle": [no("Low", 1, 19, 180), yes("high", 1, 0, 19)],
    "old": [no("Low", 2, 18, 180), yes("High", 2, 1, 37)],
}


def test_in_groups_a_tier_without_a_review_takes_its_share_from_the_others():
    result = analyze_groups(BANDS)
    expected = [10 * 3 / 4, 10 + 20, 20 + 40 * 2 / 3]
    assert [each.headline.estimate for each in result.groups.values()] == pytest.approx(expected)
    assert result.headline.estimate == pytest.approx(sum(expected))
    assert "“young”" in next(n for n in result.warnings if n.code == "tier_share_borrowed").message


def test_in_groups_a_tier_stands_on_one_review():
    low = no("Low", 0, 20, 180)
    result = analyze_groups({"a": [low, no("Mid", 1, 0, 4)], "b": [low, no("Mid", 2, 2, 16)]})
    assert result.groups["a"].headline.estimate == 5


def test_a_borrowed_share_is_corrected_as_its_reviews_are():
    young = analyze_groups(BANDS, review_sensitivity=0.9).groups["young"]
    assert young.corrected.estimate == pytest.approx(10 * 0.75 / 0.9)


def test_periods_and_groups_without_any_review_borrow_nothing():
    assert analyze_periods(BANDS).periods["young"].headline.estimate == 10 / 2
    unreviewed = BANDS | {"young": [no("Low", 0, 0, 200), yes("High", 0, 0, 10)]}
    assert analyze_groups(unreviewed).headline is None


def test_the_simulation_analyses_a_sample_as_the_analysis_does():
    data = StudyCounts.several(BANDS)
    counts = np.array([[(tier.reviewed, tier.cases) for tier in data.tiers]])
    estimate, limits = analyse(data, Reviews(counts[..., 0], counts[..., 1]), 0.95)
    found = analyze(data).headline
    assert [estimate.value, *limits] == pytest.approx([found.estimate, found.low, found.high])


def test_a_total_over_18_age_bands_is_within_a_quarter_of_an_sd():
    run = compare_designs(synthetic_age_bands(3), 400, designs=["tiers"], replicates=400)
    (row,) = run.to_frame().itertuples()
    assert abs(row.bias) < row.sd / 4


def test_review_more_does_not_merge_what_the_analysis_keeps_apart():
    result = analyze(CellCounts(1, 2, 0, 97, 400, 500), headline="finite_population", draws=100)
    more = review_more(result, half_width=60)
    assert more.half_width_now == pytest.approx(
        (result.headline.high - result.headline.low) / 2, rel=0.2
    )
    assert more.split["signalled"] > 20


def test_a_study_without_an_estimate_needs_reviews_whatever_the_target():
    result = analyze([yes("Signals", 40, 10, 450), no("Rest", 0, 0, 20)])
    more = review_more(result, half_width=500, guided=False)
    assert more.split["Rest"] == 1
    assert rounds.sentence(more, result, Labels()).startswith("There is no estimate yet")
