"""Published figures, each to its printed digit. Tables and sections are those of Ge et al."""

import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from scipy import optimize, special

from anchorcrc_core import CRISP, CellCounts, analyze


def figures(result, estimator, interval):
    row = result.row(estimator, interval)
    return row.estimate, row.se, *row.limits


def test_table_9_random_sample(crisp):
    assert figures(crisp, "random_sample", "wald") == approx((159.5, 23.7, 113.1, 205.9), abs=0.05)


def test_table_9_chapman(crisp):
    assert figures(crisp, "chapman", "logit") == approx((178.2, 29.6, 138.5, 279.8), abs=0.05)


def test_table_9_ml_with_its_misprinted_wald_limit_recomputed(crisp):
    assert figures(crisp, "ml", "wald") == approx((156.2, 20.7, 115.6, 196.8), abs=0.05)
    assert crisp.breakdown.ppv.estimate == approx(0.8235, abs=5e-5)


def test_table_9_credible_interval_is_the_unadjusted_one(crisp):
    assert crisp.headline.interval == "unadjusted"
    assert (crisp.headline.low, crisp.headline.high) == approx((118.5, 198.8), abs=0.5)


def test_section_4_prevalence(crisp):
    prevalence = crisp.prevalence
    found = prevalence.estimate, prevalence.low, prevalence.high
    assert found == approx((0.152, 0.115, 0.193), abs=0.0007)


def test_the_two_readings_of_appendix_a(crisp):
    # From an independent NumPy implementation that imputes at random.
    assert crisp.row("ml", "wald").se == approx(20.71, abs=0.005)
    as_worded = analyze(CRISP, imputation="all_signals", draws=100)
    assert as_worded.row("ml", "wald").se == approx(20.87, abs=0.005)


def test_adjusted_interval_as_printed(crisp):
    # From the same independent implementation.
    assert crisp.adjustment.a == approx(0.91, abs=0.01)
    assert crisp.row("ml", "adjusted").limits == approx((122, 195), abs=0.6)


def test_r_survey_stratified_total(crisp):
    # svytotal(~case, svydesign(~1, strata = ~signal, fpc = ~stratum_size, data = sample))
    row = crisp.row("ml", "finite_population")
    assert row.estimate == approx(156.23, abs=0.005)
    assert row.se == approx(19.595, abs=0.0005)
    assert row.limits == (121, 198)


def test_worked_example_of_anchor_stream_design():
    # YZHA-yuzi/Anchor-Stream-Design
    result = analyze(CellCounts(5, 6, 0, 39, 46, 404), draws=100)
    assert figures(result, "random_sample", "wald")[:2] == approx((110, 28.07061), abs=5e-6)
    assert figures(result, "anchor", "wald")[:2] == approx((111, 23.2379), abs=5e-5)


def test_r_recapr_chapman():
    # NChapman(100, 100, 20) and seChapman(100, 100, 20)
    result = analyze(CellCounts(20, 80, 0, 100, 80, 800), draws=100)
    assert figures(result, "chapman", "logit")[:2] == approx((484.7619, 82.03151), abs=5e-5)


def test_plug_in_by_hand():
    # ψ = 0.1: 0.75 × 80 + 4/0.1, with variance 4 × 0.9/0.01 + 80 × 0.75 × 0.25.
    result = analyze(CellCounts(6, 4, 2, 88, 72, 828), known_ppv=0.75, draws=100)
    assert figures(result, "plug_in", "wald")[:2] == approx((100, 375**0.5))


def test_another_level_changes_z():
    row = analyze(CRISP, confidence_level=0.9, draws=100).row("random_sample", "wald")
    assert row.limits[1] - row.estimate == approx(1.644854 * 23.69478, abs=1e-4)


@pytest.mark.parametrize(
    "cells", [CRISP.as_tuple(), (30, 9, 25, 140, 160, 700), (3, 2, 1, 9, 8, 50)]
)
def test_ml_maximises_the_likelihood_of_table_2(cells):
    def parameters(x):
        psi, ppv, theta, missed_share = special.expit(x)
        return psi, ppv, theta, theta + missed_share * (1 - theta)

    def deviance(x):
        psi, ppv, theta, pi = parameters(x)
        sampled = [ppv * theta, pi - theta, (1 - ppv) * theta, 1 - pi]
        chances = [psi * p for p in sampled] + [(1 - psi) * theta, (1 - psi) * (1 - theta)]
        return -np.dot(cells, np.log(chances))

    best = optimize.minimize(deviance, np.zeros(4), method="Powell", tol=1e-12)
    psi, ppv, theta, pi = parameters(best.x)
    result = analyze(CellCounts(*cells), draws=100)
    fitted = result.parameters
    assert result.headline.estimate == approx(sum(cells) * (ppv * theta + pi - theta), rel=1e-5)
    assert (fitted.psi, fitted.ppv1, fitted.theta, fitted.pi) == approx(
        (psi, ppv, theta, pi), rel=1e-5
    )


def test_appendix_c_ppv10_and_psi_star(crisp):
    assert crisp.parameters.ppv10 == approx((1 + 14 / 69) * 14 / 17 - 14 / 69)
    assert crisp.parameters.psi_star == approx(183 / 946)
