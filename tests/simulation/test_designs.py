import re

import numpy as np
import pytest
from scipy import stats

from anchorcrc_core import CellCounts, InputError, Tier, analyze
from anchorcrc_core.model.strata import TierTable
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.simulation.designs import compare_designs, reviews_for_width
from anchorcrc_core.simulation.plug_in_population import census_like
from anchorcrc_core.simulation.real import REAL_REGISTRIES
from anchorcrc_core.simulation.sampling import Sampler, analyse
from anchorcrc_core.validation.tier_audit import synthetic_tiers
from tests.support import ROOT

WILMS = REAL_REGISTRIES["wilms"].census


@pytest.mark.parametrize(
    ("key", "people", "cases", "width"),
    [("wilms", 4028, 459, 0.92), ("obesity", 8011, 3427, 0.80), ("coronary", 871, 608, 0.78)],
)
def test_two_rounds_narrow_the_interval_on_real_registries(key, people, cases, width):
    run = compare_designs(key, designs=["paper", "two_rounds"], replicates=500)
    assert (run.census.population, run.cases) == (people, cases)
    rounds = run.to_frame().set_index("design").loc["two_rounds"]
    assert rounds.relative_width <= width
    # The targets are for the audit's 4,000 runs, so these 500 are allowed their own noise.
    assert rounds.coverage + 2 * rounds.coverage_mcse >= 0.93
    assert abs(rounds.bias) - 2 * rounds.bias_mcse < 0.15 * rounds.sd


def as_reviewed(census, reviewed, cases):
    counts = zip(reviewed, cases, strict=True)
    tables = [
        TierTable(
            [
                Tier(tier.name, x, n - x, tier.size - n, signalled=tier.signalled)
                for tier, (n, x) in zip(table.tiers, counts, strict=False)
            ]
        )
        for table in census.tables
    ]
    return StudyCounts(census.by, census.labels, tables)


@pytest.mark.parametrize(
    ("census", "reviews"),
    [
        (StudyCounts.one(synthetic_tiers("score", 12, 500)), 30),
        (StudyCounts.one(CellCounts(8, 5, 2, 25, 0, 0)), 3),
        (StudyCounts.one(synthetic_tiers("score", 2, 40)), 5),
        (StudyCounts.several({k: synthetic_tiers("score", 4, 80) for k in "abc"}), 9),
    ],
    ids=["thin tiers", "the paper's table", "two declared tiers", "groups"],
)
def test_each_study_is_analysed_as_a_user_would_have_it(census, reviews):
    drawn = Sampler(census, (reviews,)).draw("tiers", 40, np.random.default_rng(0))
    estimate, limits = analyse(census, drawn, 0.9)
    for row, *simulated in zip(zip(*drawn, strict=True), estimate.value, *limits, strict=True):
        options = {"confidence_level": 0.9, "headline": "finite_population", "draws": 100}
        cases = analyze(as_reviewed(census, *row), **options).headline
        expected = (cases.estimate, cases.low, cases.high) if cases else [np.nan] * 3
        np.testing.assert_allclose(simulated, expected)


@pytest.mark.parametrize("design", ["tiers", "best_split", "two_rounds"])
@pytest.mark.parametrize("reviews", [2, 200, 4028])
def test_every_design_reviews_the_charts_asked_for(design, reviews):
    drawn = Sampler(WILMS, (reviews,)).draw(design, 20, np.random.default_rng(0))
    assert set(drawn.reviewed.sum(axis=1)) == {reviews}
    assert reviews < 4028 or set(drawn.cases.sum(axis=1)) == {459}


def test_the_best_split_is_optimalls():
    drawn = Sampler(WILMS, (200,)).draw("best_split", 1, np.random.default_rng(0))
    assert drawn.reviewed.tolist() == [[129, 34, 28, 9]]


def test_a_given_split_has_the_hypergeometric_spread():
    split = [100, 20, 50, 30]
    variance = sum(
        stats.hypergeom.var(tier.size, tier.cases, n) * (tier.size / n) ** 2
        for tier, n in zip(WILMS.tiers, split, strict=True)
    )
    (row,) = (
        compare_designs("wilms", split, designs=["own"], replicates=600).to_frame().itertuples()
    )
    assert row.sd == pytest.approx(variance**0.5, abs=3 * row.sd_mcse)


def test_the_reviews_for_a_width_follow_a_simple_samples_variance():
    def sd(n):
        return stats.hypergeom.std(1000, 300, n) / n

    assert reviews_for_width(1000, 200, sd(200) / sd(450)) == pytest.approx(450)


def test_a_copy_keeps_the_total_of_many_small_tiers():
    data = StudyCounts.several(
        {str(k): [Tier("a", 1, 4, 7), Tier("b", 0, 0, 0)] for k in range(10)}
    )
    census, reviews = census_like(analyze(data, draws=100))
    assert (census.population, census.confirmed, reviews) == (120, 24, (5,) * 10)


@pytest.mark.parametrize(
    ("arguments", "options", "cause"),
    [
        (["wilm"], {}, "one of: wilms"),
        (["wilms", 5000], {}, "more than 4,028"),
        (["wilms", [1, 2]], {}, "each of the 4 tiers"),
        (["wilms", [1, 2, 3, 157]], {}, "Signal, relapse"),
        (["wilms"], {"designs": ["own"]}, "a number for each tier"),
        (["wilms"], {"designs": "paper"}, "a list"),
        ([[Tier("a", 1, 9, 5)], 5], {}, "5 records of unknown status"),
        ([[Tier("a", 1, 9, 0)], 5], {}, "needs a signal"),
    ],
)
def test_what_cannot_be_compared_is_refused_by_name(arguments, options, cause):
    with pytest.raises(InputError, match=cause):
        compare_designs(*arguments, **options)


def test_the_reviews_said_to_match_the_papers_width_do():
    options = {"designs": ["paper", "best_split"], "replicates": 400}
    paper, split = compare_designs("obesity", **options).to_frame().itertuples()
    needed = split.reviews_for_same_width
    (again,) = (
        compare_designs("obesity", needed, designs=["best_split"], replicates=400, rng=1)
        .to_frame()
        .itertuples()
    )
    # The formula alone says 140 reviews, whose interval is 5% wider.
    assert again.mean_width == pytest.approx(paper.mean_width, rel=0.025)


def test_a_census_has_no_width_to_match():
    frame = compare_designs("coronary", 871, replicates=2).to_frame()
    assert (list(frame.mean_width), list(frame.coverage)) == ([0] * 3, [1] * 3)


def test_the_manuals_example_runs(capsys):
    (example,) = re.findall(
        r"```python\n(.*?)```", (ROOT / "docs/simulation.md").read_text("utf-8"), re.S
    )
    exec(example.replace("replicates=200", "replicates=5"), {})
    assert "5 studies of 150 reviews; 90 true cases" in capsys.readouterr().out
