"""The fast draws and closed forms, against the appendices carried out step by step."""

import numpy as np
import pytest
from scipy import special, stats

from anchorcrc_core import CRISP, CellCounts, analyze
from anchorcrc_core.methods.paper.binomial import SMALLEST_VARIANCE, binomial

TABLES = [CRISP, CellCounts(2, 1, 0, 30, 9, 200), CellCounts(90, 40, 60, 210, 230, 370)]


def literal_ppv10(counts, size, rng):
    p1, p3, p5 = rng.dirichlet(np.array([counts.n1, counts.n3, counts.n5]) + 0.5, size).T
    return (1 + p1 / (p3 + p5)) * p1 / (p1 + p3) - p1 / (p3 + p5)


def literal_draws(counts, size, rng):
    n1, n2, n3, n4, n5, n6 = counts.as_tuple()
    rate = (n2 + n4) / (n2 + n4 + n6)
    m10 = (n3 + n5) * literal_ppv10(counts, size, rng)
    gammas = rng.gamma(np.array([np.full(size, n1), m10, np.full(size, n2)]) + 0.5)
    p11, p10, p01 = gammas / gammas.sum(axis=0)
    in_stream_1 = rate * (p11 + p10) / (rate * (p11 + p10) + p01)
    captured = in_stream_1 + rate * (1 - in_stream_1)
    total = rng.binomial(np.rint((n1 + m10 + n2) / captured).astype(int), captured)
    return total * (p11 + p10 + p01 / rate)


@pytest.mark.parametrize("counts", TABLES)
def test_draws_follow_appendix_d(counts):
    expected = literal_draws(counts, 200_000, np.random.default_rng(1))
    assert stats.ks_2samp(analyze(counts).draws, expected).pvalue > 0.001


@pytest.mark.parametrize("counts", TABLES)
def test_se_and_adjustment_are_the_limit_of_many_imputations(counts):
    rng, (n1, n2, n3, n4, n5, n6) = np.random.default_rng(1), counts.as_tuple()
    imputed = rng.binomial(n3 + n5, literal_ppv10(counts, 1_000_000, rng).clip(0, 1))
    rate = (n2 + n4) / (n2 + n4 + n6)
    variance = n2 * (1 - rate) / rate**2 + imputed.var()
    n10 = np.maximum(imputed, 0.5)
    lincoln = ((n1 + n10) * (n1 + n2) * n10 * n2 / n1**3).mean() + (
        (n1 + n10) * (n1 + n2) / n1
    ).var()

    result = analyze(counts)
    sample, ml = result.row("random_sample", "wald"), result.row("ml", "wald")
    a = (1 / (1 / sample.se**2 + 1 / lincoln) / variance) ** 0.5
    assert ml.se == pytest.approx(variance**0.5, rel=0.002)
    assert result.adjustment.a == pytest.approx(a, rel=0.003)
    low, high = np.quantile(a * result.draws + ml.estimate * (1 - a), [0.025, 0.975])
    expected = max(low, (low + sample.limits[0]) / 2), min(high, (high + sample.limits[1]) / 2)
    assert result.row("ml", "adjusted").limits == pytest.approx(expected, abs=0.01 * ml.se)


def test_binomial_variates_are_scipys_exact_quantiles():
    rng, size = np.random.default_rng(0), 300_000
    chance = special.expit(rng.uniform(-5, 5, size))
    variance = SMALLEST_VARIANCE * 1.001 * 10 ** (6 * rng.random(size) ** 4)
    n, z = np.ceil(variance / chance / (1 - chance)), rng.normal(0, 1.2, size)
    k, rank = binomial(n, chance, z, rng), special.ndtr(z)
    assert np.all(stats.binom.cdf(k, n, chance) >= rank)
    assert np.all(stats.binom.cdf(k - 1, n, chance) < rank)


def test_a_seed_repeats_and_only_moves_the_credible_limits(crisp):
    assert analyze(CRISP, rng=np.random.default_rng(0)).to_frame().equals(crisp.to_frame())
    other = analyze(CRISP, rng=1)
    assert other.headline != crisp.headline
    assert other.row("ml", "wald") == crisp.row("ml", "wald")


def test_limits_move_by_less_than_half_a_case_between_nearly_all_seeds():
    limits = np.array([analyze(CRISP, rng=s).row("ml", "unadjusted").limits for s in range(30)])
    first, second = np.triu_indices(len(limits), 1)
    assert np.mean(np.abs(limits[first] - limits[second]) < 0.5) >= 0.95


@pytest.mark.parametrize(("n2", "interval"), [(9, "unadjusted"), (10, "adjusted")])
def test_the_rule_switches_at_exactly_20_percent(n2, interval):
    # A 10% sample: the estimate is 100 + 10 × n2 of 1,000.
    assert (
        analyze(CellCounts(10, n2, 0, 90 - n2, 90, 810), draws=1000).headline.interval == interval
    )
