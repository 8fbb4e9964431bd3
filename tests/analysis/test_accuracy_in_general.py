"""The limits are from an independent implementation; the first row agrees with R's CompareTests."""

import numpy as np
import pytest
from scipy.special import expit, logit

from anchorcrc_core import CRISP, CellCounts, Study, Tier, analyze
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.presentation.elements.blocks import Place
from anchorcrc_core.presentation.sections import sections
from anchorcrc_core.render import terminal
from anchorcrc_core.validation.accuracy_audit import coverages
from anchorcrc_core.validation.tier_audit import synthetic_tiers


@pytest.mark.parametrize(
    ("counts", "limits"),
    [
        (
            CellCounts(800, 6, 27, 396, 0, 4596),
            [0.8285, 0.9597, 0.9921, 0.9963, 0.9528, 0.9775, 0.9672, 0.9933],
        ),
        (CRISP, [0.3095, 0.5744, 0.9534, 0.9941, 0.5729, 0.9420, 0.8557, 0.9415]),
    ],
)
def test_reference_values(counts, limits):
    found = analyze(counts, draws=100).to_dict()["accuracy_in_general"]
    assert list(found) == ["sensitivity", "specificity", "ppv", "npv"]
    assert [q[end] for q in found.values() for end in ("low", "high")] == pytest.approx(
        limits, abs=5e-5
    )


def test_the_ppv_of_fully_reviewed_signals_is_a_binomial_share_in_any_tiers():
    margin = 1.959964 * np.sqrt(1 / 34 + 1 / 94)
    expected = expit(logit(34 / 128) + np.array([-margin, margin]))
    for split in ([(34, 94)], [(4, 60), (10, 30), (20, 4)]):
        result = analyze([Tier(str(i), *each, 0, signalled=True) for i, each in enumerate(split)])
        assert result.breakdown.ppv.low == result.breakdown.ppv.high
        ppv = result.accuracy_in_general.ppv
        assert [ppv.low, ppv.high] == pytest.approx(expected)


def test_a_tier_with_a_zero_gets_half_a_case_and_keeps_its_estimate():
    ppv = analyze(CellCounts(20, 5, 0, 95, 80, 900), draws=100).accuracy_in_general.ppv
    low = expit(np.log(20.5 / 0.5) - 1.959964 * np.sqrt(1 / 20.5 + 1 / 0.5))
    assert (ppv.estimate, ppv.low, ppv.high) == pytest.approx((1, low, 1))


def test_a_side_without_a_review_gives_none_of_its_measures():
    found = analyze(CellCounts(0, 5, 0, 95, 80, 900), draws=100).accuracy_in_general
    assert [name for name, share in vars(found).items() if share] == ["npv"]


def test_a_list_of_signals_alone_is_not_said_to_catch_every_case():
    result = analyze(CellCounts(34, 0, 94, 0, 500, 0), draws=100)
    text = terminal.as_text(sections(Study(result), Place.TERMINAL))
    assert "100.0%" not in text
    assert "Only signalled people are listed" in " ".join(text.split())


def test_the_intervals_cover_over_new_registries():
    population = StudyCounts.one(synthetic_tiers("score", 8, 2000))
    found = coverages(population, 400, 600, np.random.default_rng(0))
    assert min(found.values()) > 0.95 - 3 * np.sqrt(0.95 * 0.05 / 600)
