from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from anchorcrc_core import CRISP, Design, InputError, Plan, simulate
from anchorcrc_core.methods.strata.finite_population import finite_population_limits
from anchorcrc_core.planning.plan import reviews_needed

PAPER = Design(population=1000, prevalence=0.10, completeness=0.54, ppv=0.72)
PAPER_PLANS = [
    Plan(Design(size, prevalence, completeness, ppv), reviews)
    for size, prevalence, completeness, ppv, sizes in [
        (1000, 0.1, 0.54, 0.72, (50, 100, 200, 300, 500)),
        (5000, 0.1, 0.54, 0.72, (100, 200, 500, 1000)),
        (1000, 0.1, 0.42, 0.66, (100,)),
        (1000, 0.1, 0.54, 0.39, (100,)),
        (1000, 0.1, 0.42, 0.33, (100,)),
        (1000, 0.3, 0.54, 0.92, (100, 300, 500)),
        (1000, 0.5, 0.54, 0.97, (100, 300, 500)),
    ]
    for reviews in sizes
]
GRID_PLANS = [
    Plan(Design(size, prevalence, *quality), round(size * rate), allocation)
    for size, prevalence, quality, rate, allocation in product(
        (500, 2000, 1_000_000),
        (0.002, 0.02, 0.1, 0.3),
        ((0.5, 0.8), (0.9, 0.9), (0.9, 0.4), (0.2, 0.2)),
        (0.01, 0.05, 0.2, 0.6),
        ("simple", "neyman"),
    )
]


def simulated_sd(plan, rng):
    n1, n2, n3, n4, n5, n6 = plan.registry.draw_tables(100_000, rng).as_tuple()
    ppv = np.divide(n1, n1 + n3, out=np.full_like(n1, 0.5), where=n1 + n3 > 0)
    return np.std(ppv * (n1 + n3 + n5) + n2 / (n2 + n4) * (n2 + n4 + n6))


@pytest.mark.slow
def test_the_planned_se_is_within_2_percent_wherever_no_warning_shows():
    rng = np.random.default_rng(0)
    plans = [plan for plan in PAPER_PLANS + GRID_PLANS if not plan.warnings]
    errors = [abs(plan.standard_error / simulated_sd(plan, rng) - 1) for plan in plans]
    assert len(plans) > 100
    assert max(errors) < 0.02


@pytest.mark.parametrize(
    ("estimator", "published"),
    [
        ("ml", (23.6, 15.8, 7.8)),
        ("random_sample", (28.6, 19.3, 9.5)),
        ("plug_in", (19.9, 13.6, 7.5)),
    ],
)
def test_planned_ses_match_the_sds_of_table_3(estimator, published):
    # An SD from 2,000 runs has a Monte Carlo error of 1.6%.
    planned = [PAPER.standard_error(n, estimator=estimator) for n in (100, 200, 500)]
    assert planned == pytest.approx(published, rel=0.035)


@given(
    st.integers(2, 500_000_000),
    st.floats(0.001, 0.4),
    st.floats(0, 1),
    st.floats(0.5, 1),
    st.floats(0.01, 2),
    st.sampled_from(["ml", "random_sample"]),
)
def test_the_sample_size_is_the_smallest_that_meets_the_target(
    size, prevalence, caught, ppv, share, estimator
):
    design = Design(size, prevalence, caught, ppv)
    n = design.sample_size_for(relative_half_width=share, estimator=estimator)
    assert design.half_width(n, estimator) <= share * design.cases
    assume(n > 2)
    assert design.half_width(n - 1, estimator) > share * design.cases


@pytest.mark.parametrize("assurance", [0.8, 0.9])
@pytest.mark.parametrize(
    ("design", "target"),
    [(PAPER, 30), pytest.param(Design(20_000, 0.02, 0.8, 0.5), 100, marks=pytest.mark.slow)],
)
def test_the_assurance_holds_on_fresh_simulations(design, target, assurance):
    def share_meeting(reviews):
        tables = Plan(design, reviews).registry.draw_tables(10_000, np.random.default_rng(99))
        low, high = finite_population_limits(tables, 0.95)
        return np.mean((high - low) / 2 <= target)

    n = design.sample_size_for(target, assurance=assurance)
    assert share_meeting(n) >= assurance
    assert share_meeting(round(0.9 * n)) < assurance


def test_neymans_split_is_the_best_of_all_splits():
    plan = Plan(Design(5000, 0.05, 0.9, 0.5), 400, "neyman")

    def variance(size, share, n):
        return size**2 * (1 - n / size) * share * (1 - share) * size / (size - 1) / n

    best = min(
        range(2, 399), key=lambda n: variance(450, 0.5, n) + variance(4550, 25 / 4550, 400 - n)
    )
    assert plan.signals_reviewed == best
    assert plan.standard_error < 0.85 * plan.design.standard_error(400)


@pytest.mark.parametrize("allocation", ["neyman", "all_signals"])
def test_ml_stays_valid_under_a_split_and_the_random_sample_does_not(allocation):
    plan = Plan(Design(5000, 0.05, 0.6, 0.5), 800, allocation)
    frame = simulate(plan.registry, draws=100).to_frame().set_index(["estimator", "interval"])
    ml = frame.loc["ml", "finite_population"]
    assert abs(ml.bias) < 3 * ml.bias_mcse
    assert ml.coverage >= 0.93
    assert frame.loc["random_sample", "wald"].bias > 100


def test_reviewing_every_signal_needs_enough_reviews():
    with pytest.raises(InputError, match="at least 77 reviews"):
        Plan(PAPER, 76, "all_signals")


def test_sparse_plans_are_warned_about():
    assert {n.code for n in Plan(PAPER, 50).warnings} == {"few_signals", "few_missed_cases"}
    assert Plan(PAPER, 200).warnings == ()


def test_guesses_that_cannot_hold_are_explained():
    with pytest.raises(
        InputError, match="4,500 signals and 50 missed cases in a registry of 1,000"
    ):
        Design(1000, 0.5, 0.9, 0.1)


def test_a_target_below_the_known_ppv_floor_is_refused():
    with pytest.raises(InputError, match="even a review of everyone"):
        PAPER.sample_size_for(1, estimator="plug_in")


def test_a_budget_buys_whole_reviews():
    assert replace(PAPER, cost_per_review=0.1).sample_size_within(0.3) == 3
    assert replace(PAPER, cost_per_review=40).sample_size_within(10**9) == 1000


def test_guesses_from_counts():
    design = Design.from_counts(CRISP)
    assert (design.cases, design.ppv) == pytest.approx((156.23, 14 / 17), abs=0.005)


def test_the_heat_map_agrees_with_single_designs_and_blanks_the_impossible():
    needed = reviews_needed(PAPER, 30, np.array([0.05, 0.6]), np.array([0.9, 0.9]))
    assert np.isnan(needed[0])
    enough, fewer = (Plan(Design(1000, 0.1, 0.9, 0.6), int(needed[1]) - n) for n in (0, 1))
    assert enough.expected_margin <= 30 < fewer.expected_margin


def test_an_interval_that_cannot_be_formed_has_no_width():
    plan = Plan(Design(5000, 0.05, 0.6, 0.5), 800, "all_signals")
    frame = simulate(plan.registry, replicates=50, draws=100).to_frame().set_index("interval")
    assert frame.mean_width.isna()["adjusted"]
