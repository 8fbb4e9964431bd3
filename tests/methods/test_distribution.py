import numpy as np
import pytest
from scipy import stats

from anchorcrc_core.methods.distribution import Distribution, add


def test_a_very_long_sum_keeps_only_its_bulk_and_all_its_probability():
    part = Distribution(5, 1, stats.binom.pmf(np.arange(20_001), 20_000, 0.3))
    total, exact = add([part] * 64), stats.binom(64 * 20_000, 0.3, loc=64 * 5)
    assert len(total.mass) < 20 * exact.std()
    assert total.limits(0.999) == exact.interval(0.999)
    assert total.mass == pytest.approx(exact.pmf(total.values), abs=1e-14)
    assert total.mass.sum() == pytest.approx(1, abs=1e-12)
