"""People whom review finds not to belong in the registry."""

import json
from dataclasses import replace
from urllib.parse import parse_qs

import numpy as np
import pytest

from anchorcrc_core import CRISP, InputError, Study, Tier, analyze, analyze_groups, analyze_periods
from anchorcrc_core.model.strata import merged
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.model.subgroups import NO_BAND, Cell, Subgroup, Subgroups
from anchorcrc_core.saved import link, study_file
from tests.support import codes

# The paper's table, with 21 of its 169 non-cases found ineligible.
TWO = [
    Tier("signalled", 14, 2, 66, signalled=True, ineligible=1),
    Tier("not signalled", 17, 146, 763, signalled=False, ineligible=20),
]
THREE = [
    Tier("None", 4, 116, 3057, signalled=False, ineligible=30),
    Tier("One", 14, 22, 622, signalled=True, ineligible=4),
    Tier("Both", 9, 1, 146, signalled=True),
]
BY_SEX = (
    Cell(0, 0, NO_BAND, 8, 2, 30),
    Cell(0, 1, NO_BAND, 6, 0, 36, 1),
    Cell(1, 0, NO_BAND, 10, 80, 400, 5),
    Cell(1, 1, NO_BAND, 7, 66, 363, 15),
)


def by_sex(cells=BY_SEX):
    return replace(StudyCounts.one(TWO), subgroups=Subgroups((Subgroup("sex", ("F", "M"), cells),)))


def test_a_count_of_cases_takes_them_as_non_cases():
    found, papers = analyze(TWO, rng=0), analyze(CRISP, rng=0)
    assert (found.data.reviewed, found.data.ineligible, found.counts) == (200, 21, CRISP)
    assert (found.headline, found.rows) == (papers.headline, papers.rows)
    assert [tier.cases for tier in found.tiers] == [tier.cases for tier in papers.tiers]
    assert merged(THREE, "all").counts == (27, 139, 3825, 34)


def test_a_level_takes_them_as_non_cases():
    men = analyze(by_sex()).subgroups["sex"]["M"]
    assert (men.people, men.reviewed) == (494, 95)
    assert men.cases.estimate == pytest.approx(43 * 6 / 7 + 451 * 7 / 88)


def test_subgroups_must_hold_the_same_ineligible_people():
    with pytest.raises(InputError, match="do not add up"):
        by_sex((*BY_SEX[:3], Cell(1, 1, NO_BAND, 7, 81, 363)))


@pytest.mark.parametrize("data", [by_sex(), StudyCounts.several({"A": TWO, "B": THREE})])
def test_a_saved_study_and_a_link_keep_them(data):
    study = Study(analyze(data, rng=0))
    assert study_file.from_json(study_file.to_json(study).encode()).counts == data
    assert link.from_query(parse_qs(link.to_query(study))).counts == data


def test_they_are_saved_under_a_key_that_earlier_releases_refuse():
    saved = json.loads(study_file.to_json(Study(analyze(THREE, rng=0))))
    assert [tier.get("ineligible") for tier in saved["counts"]["tiers"]] == [30, 4, None]


def limits(quantity):
    return quantity.estimate, quantity.low, quantity.high


# From an independent implementation. The first row's estimates are R survey's svytotal and svyratio.
@pytest.mark.parametrize(
    ("tiers", "cases", "eligible", "k", "prevalence"),
    [
        (TWO, (156.2327, 121, 198), (920.7297, 875, 954), 0.99106, (0.1696836, 0.1318, 0.2146)),
        (THREE, (457.62, 343, 600), (3317.4, 3090, 3508), 1.00150, (0.1379454, 0.1033, 0.1808)),
    ],
)
def test_the_reference_values(tiers, cases, eligible, k, prevalence):
    result = analyze(tiers, headline="finite_population", draws=100)
    found = result.to_dict()
    assert limits(result.headline) == pytest.approx(cases, abs=5e-5)
    assert tuple(found["eligible"].values()) == pytest.approx(eligible, abs=5e-5)
    assert result.stratification.cases.stretch == pytest.approx(k, abs=5e-6)
    assert tuple(found["prevalence"].values()) == pytest.approx(prevalence, abs=5e-5)
    assert result.prevalence.estimate == pytest.approx(prevalence[0], abs=5e-8)


def test_with_nobody_ineligible_prevalence_is_of_everyone():
    result = analyze(CRISP, draws=100)
    assert (result.to_dict()["eligible"], result.prevalence) == (None, result.headline.per(1029))


def test_the_papers_interval_is_rescaled_when_it_leads():
    result = analyze(CRISP, ineligible=(1, 20), draws=2000)
    assert result.data.tiers == tuple(TWO)
    assert result.headline.interval == "unadjusted"
    counts = np.array(limits(result.headline))
    expected = 0.1696836 + 0.99106 * (counts - 156.2327) / 920.7297
    assert limits(result.prevalence) == pytest.approx(expected, abs=1e-6)


# With most cases' neighbours ineligible, k is far from 1.
HIGH = [Tier("All", 120, 60, 9600, ineligible=220)]
LOW = [Tier("All", 60, 90, 9600, ineligible=250)]


def dirichlet_prevalences(tier, rng):
    """The exact posterior, which the rescaled count stands in for."""
    seen = np.array([tier.cases, tier.non_cases, tier.ineligible])
    people = seen + rng.multinomial(tier.unreviewed, rng.dirichlet(seen + 0.5, 40_000))
    return people[:, 0] / people[:, :2].sum(axis=1)


def test_comparisons_match_the_exact_posterior():
    rng = np.random.default_rng(0)
    low, high = (dirichlet_prevalences(each[0], rng) for each in (LOW, HIGH))
    result = analyze_periods({"2020": LOW, "2022": HIGH})
    change = result.comparisons["2022"]
    for found, estimate, draws in (
        (result.periods["2022"].prevalence, 2 / 3, high),
        (change.prevalence_difference, 2 / 3 - 0.4, high - low),
        (result.trend, (2 / 3 - 0.4) / 2, (high - low) / 2),
        (change.prevalence_ratio, 2 / 3 / 0.4, high / low),
    ):
        exact = np.quantile(draws, [0.025, 0.975])
        assert found.estimate == pytest.approx(estimate)
        assert (found.low, found.high) == pytest.approx(exact, abs=0.1 * np.ptp(exact))


def test_a_standardised_figure_weights_each_bands_prevalence_among_the_eligible():
    rng = np.random.default_rng(0)
    draws = 0.25 * dirichlet_prevalences(LOW[0], rng) + 0.75 * dirichlet_prevalences(HIGH[0], rng)
    result = analyze_groups({"20-49": LOW, "50+": HIGH}, standard={20: 1, 50: 3})
    exact, found = np.quantile(draws, [0.025, 0.975]), result.standardised
    assert found.estimate == pytest.approx(0.25 * 0.4 + 0.75 * 2 / 3)
    assert (found.low, found.high) == pytest.approx(exact, abs=0.1 * np.ptp(exact))
    assert (result.eligible.estimate, result.prevalence.estimate) == pytest.approx(
        (8250, 180 / 330)
    )


def test_a_band_of_the_ineligible_is_joined_to_the_next_with_a_warning():
    children = [Tier("All", 0, 0, 900, ineligible=100)]
    bands = {"0-19": children, "20-49": LOW, "50+": HIGH}
    result = analyze_groups(bands, standard="us2000")
    assert result.standardised.bands == (0, 50)
    assert "ages_hardly_present" in codes(result)
    assert (result.groups["0-19"].prevalence, result.groups["0-19"].eligible.estimate) == (None, 0)
    assert result.comparisons["50+"].prevalence_difference is None


def test_a_levels_prevalence_is_among_its_own_eligible():
    men = analyze(by_sex(), draws=100).subgroups["sex"]["M"]
    cases, eligible = 43 * 6 / 7 + 451 * 7 / 88, 43 * 6 / 7 + 451 * 73 / 88
    assert men.to_dict()["eligible"]["estimate"] == pytest.approx(eligible)
    assert men.prevalence.estimate == pytest.approx(cases / eligible)


def test_a_cell_without_a_review_takes_its_tiers_share_of_the_ineligible():
    cells = (Cell(0, 0, NO_BAND, 14, 2, 32, 1), Cell(0, 1, NO_BAND, 0, 0, 34), *BY_SEX[2:])
    men = analyze(by_sex(cells), draws=100).subgroups["sex"]["M"]
    assert men.eligible.estimate == pytest.approx(34 * 16 / 17 + 451 * 73 / 88)


def test_a_tier_without_a_review_takes_the_other_groups_share_of_the_ineligible():
    other = [Tier("None", 0, 0, 500, signalled=False), Tier("One", 5, 5, 90, signalled=True)]
    found = analyze_groups({"A": THREE, "B": other}).groups["B"]
    assert found.eligible.estimate == pytest.approx(500 * 120 / 150 + 100)


def test_a_census_is_exact():
    result = analyze([Tier("All", 10, 30, 0, ineligible=60)])
    assert (limits(result.eligible), limits(result.prevalence)) == ((40,) * 3, (0.25,) * 3)


def test_prevalence_stays_within_what_the_reviews_allow():
    result = analyze([Tier("All", 6, 0, 4, ineligible=10)])
    assert 6 / 10 <= result.prevalence.low < result.prevalence.high == 1
    assert "nearly_all_eligible_are_cases" in codes(result) - codes(analyze(HIGH))


@pytest.mark.parametrize("options", [{"headline": "guaranteed"}, {"review_sensitivity": 0.9}])
def test_what_holds_only_for_the_count_is_named(options):
    assert "count_only" in codes(analyze(TWO, draws=100, **options))
    assert "count_only" not in codes(analyze(CRISP, draws=100, **options))


def test_the_review_counts_them():
    waiting = [replace(TWO[0], not_sampled=60, pending=6), TWO[1]]
    review = analyze(waiting, draws=100).to_dict()["review"]
    assert (review["read"], review["ineligible"]) == (200, 21)
