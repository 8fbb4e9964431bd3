import numpy as np
import pytest

from anchorcrc_core import InputError
from anchorcrc_core.methods.robustness.imperfect_review import corrected, cut_strata
from anchorcrc_core.methods.robustness.review_accuracy import Accuracy, typed_rate
from anchorcrc_core.methods.strata.finite_population import Stratum

CRISP = [(14, 3, 66), (17, 166, 763)]
TIERS = [(4, 146, 3057), (3, 22, 390), (11, 4, 235), (9, 1, 146)]


def strata(rows):
    return [Stratum(*row) for row in rows]


def correct(rows, se, sp, level=0.95):
    return corrected([strata(rows)], Accuracy(se, sp), level)


@pytest.mark.parametrize(
    ("se", "sp", "estimate", "limits"),
    [
        (0.95, 1, 164.455, (128, 210)),
        (0.9, 0.99, 163.981, (124, 212)),
        (0.95, 0.97, 136.264, (95, 183)),
        ((89, 95), 1, 166.765, (130, 215)),
        ((45, 50), (198, 200), 163.981, (116, 214)),
    ],
)
def test_crisp_matches_an_independent_implementation(se, sp, estimate, limits):
    result = correct(CRISP, se, sp)
    assert result.estimate == pytest.approx(estimate, abs=5e-4)
    assert result[1:] == pytest.approx(limits, abs=1)


@pytest.mark.parametrize("rate", [1, 1 - 1e-9])
@pytest.mark.parametrize(
    ("rows", "limits"),
    [
        (TIERS, (357, 590)),
        ([(51, 106, 0), (6, 33, 304)], (75, 148)),
        ([(64, 0, 0), (19, 169, 777)], (129, 204)),
    ],
)
def test_a_faultless_review_gives_the_finite_population_limits(rows, limits, rate):
    assert correct(rows, rate, rate)[1:] == limits


def test_an_empty_table_holds_no_cases():
    assert correct([(0, 0, 0), (0, 0, 0)], 0.9, 0.97) == (0, 0, 0)


def rates(rate, rng, draws):
    if isinstance(rate, tuple):
        return rng.beta(rate[0] + 0.5, rate[1] - rate[0] + 0.5, draws)
    return np.full(draws, rate)


def by_rejection(rows, se, sp, draws=1_000_000):
    """Run the model forwards, and keep the runs in which the review says what it said."""
    rng = np.random.default_rng(2)
    se, sp, total = rates(se, rng, draws), rates(sp, rng, draws), np.zeros(draws)
    for x, y, u in rows:
        p = rng.beta(0.5, 0.5, len(se))
        true = rng.binomial(x + y, p)
        kept = (rng.binomial(true, se) + rng.binomial(x + y - true, 1 - sp) == x) & (se + sp > 1)
        se, sp, total = se[kept], sp[kept], (total + true)[kept] + rng.binomial(u, p[kept])
    return np.quantile(total, [0.025, 0.975], method="inverted_cdf")


@pytest.mark.parametrize(
    ("rows", "se", "sp"),
    [
        ([(0, 0, 5), (0, 40, 300)], 0.9, 0.97),
        ([(5, 0, 0), (1, 9, 0)], 0.8, 0.9),
        ([(4, 0, 20), (0, 20, 60)], (7, 10), (8, 10)),
        ([(3, 9, 40)], (3, 3), (19, 20)),
    ],
)
def test_sparse_tables_match_rejection_sampling(rows, se, sp):
    assert correct(rows, se, sp)[1:] == pytest.approx(by_rejection(rows, se, sp), abs=1)


def test_a_huge_review_leaves_only_the_validation_studys_uncertainty():
    rows = [(7_000_000, 3_000_000, 40_000_000), (9_000_000, 81_000_000, 360_000_000)]
    rng = np.random.default_rng(3)
    se, sp = rates((900, 1000), rng, 400_000), rates((1960, 2000), rng, 400_000)
    totals = (80_000_000 - 500_000_000 * (1 - sp)) / (se + sp - 1)
    low, high = np.quantile(totals, [0.025, 0.975])
    for tables in ([strata(rows)], [strata(rows[:1]), strata(rows[1:])]):
        result = corrected(tables, Accuracy((900, 1000), (1960, 2000)), 0.95)
        assert result[1:] == pytest.approx((low, high), abs=0.02 * (high - low))


def test_many_strata_match_the_normal_theory_of_a_large_sample():
    rows, se, sp = [(300, 700, 4000), (100, 900, 9000), (500, 500, 0)], 0.9, 0.96
    x, y, u = np.array(rows).T
    n, size, seen = x + y, x + y + u, x / (x + y)
    cases = size @ (seen + sp - 1) / (se + sp - 1)
    variance = (size * u * seen * (1 - seen) / n).sum()
    variance += cases * se * (1 - se) + (size.sum() - cases) * sp * (1 - sp)
    margin = 1.96 * np.sqrt(variance) / (se + sp - 1)
    expected = cases, cases - margin, cases + margin
    assert correct(rows, se, sp) == pytest.approx(expected, abs=0.06 * margin)


def test_a_stratum_that_contradicts_the_accuracy_is_cut_and_named():
    rows = [(10, 0, 10), (1, 99, 900), (0, 0, 8)]
    assert cut_strata(strata(rows), Accuracy(0.9, 0.95)) == ([1], [0])
    assert cut_strata(strata(rows), Accuracy(1, 0.99)) == ([], [])
    result = correct(rows, 0.9, 0.95)
    assert result.low <= result.estimate == 20 + 0 + 4 <= result.high


@pytest.mark.parametrize(
    ("se", "sp", "words"),
    [
        (0.4, 0.6, "tossing a coin"),
        ((1, 10), (9, 10), "tossing a coin"),
        (90, 1, "sensitivity is 90"),
        (1, (5, 4), "specificity: the number judged right is 5"),
        ((0, 0), 1, "charts checked is 0"),
        ((1, 2, 3), 1, "two counts"),
    ],
)
def test_an_unusable_accuracy_is_explained(se, sp, words):
    with pytest.raises(InputError, match=words):
        Accuracy(se, sp)


def test_rates_are_read_as_people_type_them():
    assert typed_rate(" 0.9", "Se") == 0.9
    assert typed_rate("89 / 1,095", "Se") == (89, 1095)
    for text in ("most", "nan", "9/", "1/2/3"):
        with pytest.raises(InputError, match="Se"):
            typed_rate(text, "Se")
