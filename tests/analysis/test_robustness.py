import json
from dataclasses import replace

import pytest

from anchorcrc_core import (
    CRISP,
    CellCounts,
    InputError,
    Labels,
    Tier,
    analyze,
    analyze_groups,
    analyze_periods,
)
from anchorcrc_core.analysis import robustness
from anchorcrc_core.methods.robustness.review_accuracy import Accuracy
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.presentation.result.methods_text import methods_in_full

QUICK = {"draws": 2000}
ERRS = {"review_sensitivity": 0.9, "review_specificity": 0.99}
OTHER = CellCounts(33, 9, 12, 546, 865, 10935)


def warning(result, code):
    return next((notice.message for notice in result.warnings if notice.code == code), "")


def in_rounds(tiers):
    return replace(StudyCounts.one(tiers), rounds=(40, 60))


def test_nothing_is_added_unless_it_is_asked_for():
    found = analyze(CRISP, **QUICK).to_dict()
    assert found["corrected"] is found["not_found"] is None
    assert "guaranteed" not in found["estimates"]["ml"]["intervals"]
    assert found["warnings"] == []


def test_the_extremes_match_an_independent_implementation():
    result = analyze(CRISP, not_found=(2, 14), threshold=150)
    found = json.loads(json.dumps(result.to_dict()))["not_found"]
    assert result.headline == analyze(CRISP).headline
    assert found["count"] == 16
    for key, expected in {"none": (142.79, 110, 182), "all": (218.76, 177, 266)}.items():
        assert tuple(found[f"{key}_are_cases"].values()) == pytest.approx(expected, abs=0.005)

    def by_hand(share):
        return 83 * (14 + 2 * share) / 19 + 946 * (17 + 14 * share) / 197

    assert by_hand(found["leaves_interval_above"]) == pytest.approx(result.headline.high)
    assert by_hand(found["crosses_threshold_at"]) == pytest.approx(150)
    assert found["leaves_interval_below"] is None
    assert "threshold" in warning(result, "not_found_could_matter")


def test_one_missing_chart_raises_no_alarm():
    result = analyze(CRISP, not_found=(0, 1), threshold=300, **QUICK)
    assert result.not_found.count == 1
    assert not result.warnings


def test_missing_charts_leave_a_merge_of_tiers_as_it_was():
    tiers = [Tier("a", 1, 0, 7, not_found=2), Tier("b", 3, 6, 31), Tier("c", 1, 9, 90)]
    lost = analyze(tiers).not_found
    assert lost.none_are_cases.estimate == pytest.approx(50 * 4 / 12 + 10)
    assert lost.all_are_cases.estimate == pytest.approx(50 * 6 / 12 + 10)


def test_the_corrected_figure_leads_and_the_headline_stays():
    result = analyze(CRISP, **ERRS)
    assert result.headline == analyze(CRISP).headline
    assert result.lead is result.corrected
    assert repr(result).startswith("<Analysis: corrected 164.0 (124 to 212); uncorrected 156.2")
    assert tuple(result.to_dict()["corrected"].values()) == pytest.approx((163.98, 124, 212), abs=1)


@pytest.mark.parametrize("counts", [CRISP, StudyCounts.several({"a": CRISP, "b": OTHER})])
def test_a_faultless_review_gives_the_finite_population_limits(counts):
    result = analyze(counts, review_sensitivity=1, **QUICK)
    limits = result.corrected.low, result.corrected.high
    assert limits == result.row("ml", "finite_population").limits


def test_a_total_is_the_sum_of_its_corrected_groups():
    result = analyze_groups({"a": CRISP, "b": OTHER}, **ERRS, **QUICK)
    seen = analyze_groups({"a": CRISP, "b": OTHER}, **QUICK).headline.estimate
    assert result.corrected.estimate == pytest.approx((seen - 0.01 * 13_429) / 0.89)
    assert result.corrected.estimate == pytest.approx(
        sum(group.corrected.estimate for group in result.groups.values())
    )
    assert "comparisons" in warning(result, "review_corrected")


def test_a_contradiction_is_named_with_its_effect():
    message = warning(analyze(CRISP, review_specificity=0.85, **QUICK), "accuracy_contradicted")
    assert "fewer cases in “not signalled”" in message
    assert f"would give {946 * (0.15 - 17 / 183) / 0.85:.0f} fewer." in message
    periods = analyze_periods({"2020": CRISP, "2021": OTHER}, review_specificity=0.95, **QUICK)
    assert "a tier of “2021” than" in warning(periods, "accuracy_contradicted")


def test_a_census_that_errs_is_not_called_exact():
    result = analyze(CellCounts(30, 15, 10, 390, 0, 0), **ERRS, **QUICK)
    assert result.corrected.low < result.corrected.high
    assert "exactly" not in warning(result, "census")


def test_what_was_not_validated_is_declined_by_name():
    many = analyze_groups({str(i): CRISP for i in range(51)}, **ERRS, draws=100)
    assert many.corrected is None
    assert many.groups["0"].corrected
    assert "more than 100 tiers" in warning(many, "correction_declined")
    rounds = analyze(in_rounds([Tier(str(i), i, 12 - i, 50) for i in range(1, 7)]), **ERRS)
    assert rounds.corrected is None
    assert "several rounds" in warning(rounds, "correction_declined")
    with pytest.raises(InputError, match="several rounds"):
        robustness.corrected_count(rounds, Accuracy(0.9, 0.99))


def test_a_group_is_held_to_the_rounds_of_its_study():
    six = [Tier(str(i), i, 12 - i, 50) for i in range(1, 7)]
    data = replace(StudyCounts.several({"six": six, "two": CRISP}), rounds=(100, 172))
    result = analyze(data, headline="guaranteed", review_specificity=0.85, **QUICK)
    assert [bool(each.corrected) for each in result.groups.values()] == [False, True]
    assert "on its own" not in warning(result, "correction_declined")
    assert "the estimate by" not in warning(result, "accuracy_contradicted")
    assert "later round" in warning(result.groups["two"], "guarantee_does_not_apply")
    assert "(100 and 172 records)" in methods_in_full(result, Labels())
    assert "in 2 rounds, each" in methods_in_full(result.groups["two"], Labels())


def test_the_guaranteed_interval_can_lead():
    found = analyze(CRISP, headline="guaranteed", **QUICK).to_dict()
    assert found["estimates"]["ml"]["intervals"]["guaranteed"] == [113, 213]
    assert list(found["headline"].values())[1:] == [113, 213, "guaranteed"]
    assert found["warnings"] == []


def test_the_guarantee_does_not_rest_on_a_merge():
    result = analyze([Tier("a", 0, 1, 500), Tier("b", 0, 50, 0), Tier("c", 0, 40, 10)])
    assert robustness.guaranteed_count(result).high > 400 > result.headline.high


@pytest.mark.parametrize(
    ("counts", "options", "reason"),
    [
        (CRISP, ERRS, "not always right"),
        (CRISP, {"not_found": (0, 1)}, "not found"),
        (in_rounds(CRISP), {}, "later round"),
    ],
)
def test_it_says_when_the_guarantee_does_not_apply(counts, options, reason):
    result = analyze(counts, headline="guaranteed", **options, **QUICK)
    assert reason in warning(result, "guarantee_does_not_apply")
