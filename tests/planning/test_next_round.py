from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from anchorcrc_core import CRISP, CellCounts, InputError, Labels, Tier, analyze, review_more
from anchorcrc_core.model.strata import TierTable
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.planning.next_round import NextRound, RoundForecast
from anchorcrc_core.presentation.planning import rounds
from tests.planning.calibration import REGISTRIES, second_round

Z = stats.norm.ppf(0.975)


def more_of(tiers, reviews, **options):
    return NextRound(RoundForecast(StudyCounts.one(tiers), 0.95, **options), reviews)


def test_the_half_width_is_the_mean_over_what_the_round_may_find(crisp):
    more, variance, now = review_more(crisp, 100), 0, 0
    for (x, y, left), k in zip([(14, 3, 66), (17, 166, 763)], more.split.values(), strict=True):
        found = np.arange(k + 1)
        after = stats.betabinom(left - k, x + found + 0.5, y + k - found + 0.5).var()
        variance += stats.betabinom(k, x + 0.5, y + 0.5).pmf(found) @ after
        now += stats.betabinom(left, x + 0.5, y + 0.5).var()
    assert (more.half_width, more.half_width_now) == pytest.approx(Z * np.sqrt([variance, now]))


@pytest.mark.parametrize("pooled", [True, False], ids=["six cells", "tiers"])
def test_simulated_rounds_keep_the_promise(pooled):
    promised, came, _ = second_round(
        REGISTRIES["Coronary"], 150, np.random.default_rng(0), pooled=pooled
    )
    assert came == pytest.approx(promised, rel=0.04)


def test_a_target_gets_the_fewest_reviews_that_meet_it(crisp):
    more = review_more(crisp, half_width=25)
    assert more.half_width <= 25 < review_more(crisp, more.sample_size - 1).half_width
    assert review_more(crisp, half_width=50).sample_size == 0
    assert review_more(analyze(CRISP, confidence_level=0.99, draws=100), half_width=50).sample_size


def test_an_unguided_round_is_in_proportion_to_those_left(crisp):
    # 200 × 66 / 829 is 15.9.
    assert review_more(crisp, 200, guided=False).split == {"signalled": 16, "not signalled": 184}


def test_lost_charts_are_not_drawn_again_and_more_are_expected():
    whole, lossy = (TierTable.from_cells(CRISP, lost) for lost in ((0, 0), (6, 44)))
    assert more_of(lossy, 779).split == {"signalled": 60, "not signalled": 719}
    assert more_of(lossy, 250).half_width == pytest.approx(more_of(whole, 200).half_width, rel=0.01)
    with pytest.raises(InputError, match="cannot be found leave"):
        more_of(lossy, 1).outlook.reviews_for(1)


def test_groups_share_one_round_and_of_periods_the_last_gets_it():
    tables = {"a": CellCounts(5, 5, 5, 5, 0, 0), "b": CRISP}
    split = NextRound(RoundForecast(StudyCounts.several(tables), 0.95), 200).split
    # The 400 reviews of b go as 83 √(21/31 × 10/31) to 946 √(24/197 × 173/197), or 45 to 355.
    assert list(split.values()) == [0, 0, 45 - 17, 355 - 183]
    assert list(split) == [f"{k}: {side}" for k in "ab" for side in ("signalled", "not signalled")]
    periods = replace(analyze(CRISP, draws=100), data=StudyCounts.several(tables, "period"))
    assert review_more(periods, 200).split == more_of(CRISP, 200).split


def test_the_last_period_is_the_latest_whatever_the_order_of_the_rows():
    years = StudyCounts.several({"2023": CRISP, "2019": CellCounts(5, 5, 5, 5, 0, 0)}, "period")
    assert review_more(analyze(years, draws=100), 200).split == more_of(CRISP, 200).split


def test_a_guided_round_is_warned_of_only_beyond_the_audit():
    def more(names, **options):
        groups = {k: [Tier(f"{names(k)} {i}", 3, 7, 90) for i in range(16)] for k in "ab"}
        return NextRound(RoundForecast(StudyCounts.several(groups), 0.95, **options), 50)

    assert [notice.code for notice in more(str).warnings] == ["guided_round"]
    assert more(str, guided=False).warnings == more(lambda _: "tier").warnings == ()


def test_what_cannot_be_planned_is_refused(crisp):
    with pytest.raises(InputError, match="829 records not yet drawn"):
        review_more(crisp, 830)
    with pytest.raises(InputError, match="either"):
        review_more(crisp)
    with pytest.raises(InputError, match="none is left"):
        review_more(analyze(CellCounts(1, 1, 1, 1, 0, 0), draws=100), 1)


def test_a_round_too_small_for_merged_tiers_says_why_it_does_not_help():
    tiers = [Tier("thin", 0, 1, 900), Tier("other", 0, 30, 900)]
    assert "now merged" in rounds.sentence(more_of(tiers, 1), analyze(tiers), Labels())
    assert "now merged" not in rounds.sentence(more_of(tiers, 100), analyze(tiers), Labels())
