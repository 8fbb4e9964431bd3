import numpy as np
import pytest
from scipy import stats

from anchorcrc_core import CellCounts, analyze
from anchorcrc_core.cli import main
from anchorcrc_core.simulation.real import REAL_REGISTRIES
from anchorcrc_core.simulation.scenario import FixedRegistry
from anchorcrc_core.validation import ineligible_audit, stopping_audit, subgroup_audit
from anchorcrc_core.validation.comparison_audit import coverages


def test_a_census_hits_every_truth_of_a_comparison():
    registries = [FixedRegistry(8, 3, 2, 37, 50), FixedRegistry(9, 1, 7, 43, 60)]
    found = coverages([*registries, FixedRegistry(30, 5, 5, 40, 80)], 2, np.random.default_rng(0))
    assert set(found.values()) == {1}


def test_comparisons_cover_with_five_reviewed_cases_expected():
    registries = [FixedRegistry.with_shares(500, p, 0.5, 0.75, 0.1) for p in (0.1, 0.15, 0.2)]
    found = coverages(registries, runs := 300, np.random.default_rng(0))
    noise = 2 * np.sqrt(0.93 * 0.07 / runs)
    assert all(0.93 - noise <= found[name] < 1 for name in ("difference", "ratio", "trend"))


def test_the_npvs_coverage_is_the_exact_sum_over_samples():
    def holds(x):
        npv = analyze(CellCounts(5, x, 0, 12 - x, 0, 28), draws=100).breakdown.npv
        return npv.low - 1e-9 <= 26 / 40 <= npv.high + 1e-9

    exact = sum(stats.hypergeom.pmf(x, 40, 14, 12) * holds(x) for x in range(13))
    registry = FixedRegistry(5, 0, 14, 26, 17, signals_reviewed=5)
    found = coverages([registry] * 2, runs := 500, np.random.default_rng(0))
    assert found["npv"] == pytest.approx(exact, abs=3 * np.sqrt(exact * (1 - exact) / runs))


def test_the_audit_prints_only_the_parts_asked_for(capsys):
    assert main(["audit", "--only", "tiered-groups", "comparisons", "--replicates", "2"]) == 0
    printed = capsys.readouterr().out
    assert all(part in printed for part in ("20 groups", "Specificity", "of 27"))
    assert "Wilms" not in printed


@pytest.mark.parametrize("way", stopping_audit.WAYS)
@pytest.mark.slow
def test_interim_and_stopped_reviews_cover_as_a_fixed_size_does(way):
    census, runs = REAL_REGISTRIES["coronary"].census, 300
    found = stopping_audit.coverages(census, way, runs, np.random.default_rng(0), is_simple=False)
    assert found["coverage"] == pytest.approx(0.95, abs=0.01 + 2 * np.sqrt(0.95 * 0.05 / runs))
    assert 0.8 < found["charts"] / stopping_audit.REVIEWS < 1.3


def test_subgroups_and_standardised_figures_cover_on_a_steep_gradient():
    setting = subgroup_audit.Setting(0.2, 2.0, 0.5, 0.75, reviews=400, by_signal=True)
    rows = list(subgroup_audit.coverages(setting, 30, np.random.default_rng(0)))
    for kinds in (["level"], ["standardised", "difference", "ratio", "trend"]):
        own = [row for row in rows if row["kind"] in kinds]
        coverage = np.average(
            [row["coverage"] for row in own], weights=[row["runs"] for row in own]
        )
        assert coverage >= 0.94 - 2 * np.sqrt(0.94 * 0.06 / 60)


def test_prevalence_among_the_eligible_covers_as_the_count_does():
    census, runs = REAL_REGISTRIES["coronary"].census, 300
    rows = list(ineligible_audit.in_tiers(census, 0.3, 200, runs, np.random.default_rng(0)))
    assert [row["kind"] for row in rows] == ["Tiers", "The number eligible"]
    for row in rows:
        assert row["coverage"] == pytest.approx(0.95, abs=0.01 + 2 * np.sqrt(0.95 * 0.05 / runs))


def test_a_census_hits_every_truth_among_the_eligible():
    setting = subgroup_audit.Setting(0.2, 1.5, 0.7, 0.6, subgroup_audit.PEOPLE, by_signal=False)
    rows = list(ineligible_audit.in_subgroups(setting, 0.3, 1, np.random.default_rng(0)))
    kinds = {row["kind"] for row in rows if row["coverage"] == row["of_counts"] == 1}
    assert kinds >= {"Levels", "Standardised prevalences", "Differences", "Trends"}
    assert all(row["coverage"] == 1 for row in rows if row["kind"] == "Levels")
