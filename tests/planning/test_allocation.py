import math

import numpy as np
import pytest

from anchorcrc_core.methods.strata.allocation import (
    allocate,
    first_round,
    guiding_shares,
    next_round,
)

WILMS_SIZES, WILMS_CASES = np.array([3207, 415, 250, 156]), np.array([82, 47, 183, 147])


def one_at_a_time(sizes, shares, reviews, done, left):
    given = [min(max(2, k), k + room) for k, room in zip(done, left, strict=True)]
    while sum(given) < sum(done) + min(reviews, sum(left)):
        priorities = [
            size * math.sqrt(p * (1 - p) / (k * (k + 1))) if k < before + room else -1
            for size, p, k, before, room in zip(sizes, shares, given, done, left, strict=True)
        ]
        given[priorities.index(max(priorities))] += 1
    return np.subtract(given, done).tolist()


def test_the_splits_of_r_optimall():
    assert allocate([83, 946], [14 / 17, 17 / 183], 200).tolist() == [21, 179]
    assert allocate(WILMS_SIZES, WILMS_CASES / WILMS_SIZES, 200).tolist() == [129, 34, 28, 9]


def test_many_studies_at_once_match_the_rule_applied_one_review_at_a_time():
    rng = np.random.default_rng(0)
    sizes = rng.integers(1, 300, (150, 6))
    done = rng.integers(0, np.minimum(sizes, 30) + 1)
    left = rng.integers((sizes - done) // 2, sizes - done + 1)
    shares, reviews = rng.uniform(0.01, 0.99, sizes.shape), rng.integers(12, 900, 150)
    studies = zip(sizes, shares, reviews, done, left, strict=True)
    expected = [one_at_a_time(*study) for study in studies]
    assert allocate(sizes, shares, reviews, done=done, left=left).tolist() == expected


def test_a_huge_sample_is_neymans():
    # The weights are 3e8 × 0.3 and 2e8 × 0.5.
    assert allocate([3e8, 2e8], [0.1, 0.5], 19_000_000).tolist() == [9_000_000, 10_000_000]


@pytest.mark.parametrize(
    ("shares", "reviews", "expected"),
    [
        ([0, 0.5, 1], 50, [2, 46, 2]),
        ([0, 0.5, 1], 180, [20, 100, 60]),
        ([0.5, 0.5, 0.5], 4, [2, 1, 1]),
        ([0.5, 0.5, 0.5], 0, [0, 0, 0]),
        ([0.5, 0.5, 0.5], 9999, [100, 100, 300]),
    ],
)
def test_pure_tiers_and_too_few_or_too_many_reviews(shares, reviews, expected):
    assert allocate([100, 100, 300], shares, reviews).tolist() == expected


def test_the_first_round_is_40_percent_in_proportion_with_ten_in_each_tier():
    assert first_round(WILMS_SIZES, 200).tolist() == [50, 10, 10, 10]
    assert first_round([6000, 3000, 1000, 4], 510).tolist() == [120, 60, 20, 4]
    assert first_round(WILMS_SIZES, 60).tolist() == [10, 10, 10, 10]
    assert first_round(WILMS_SIZES, 24).tolist() == [6, 6, 6, 6]


def test_a_guided_round_matches_an_independent_implementation():
    split = next_round(WILMS_SIZES, [1, 2, 7, 10], [50, 10, 10, 10], 120, kinds=range(4))
    assert split.tolist() == [84, 24, 12, 0]


def test_tiers_of_one_kind_are_guided_by_their_reviews_together():
    shares = guiding_shares([[0, 3, 4], [1, 1, 1]], [10, 6, 6], [0, 1, 0])
    assert shares == pytest.approx(np.array([[6 / 20, 5 / 10, 6 / 20], [4 / 20, 3 / 10, 4 / 20]]))
