import pytest
from scipy.stats import hypergeom

from anchorcrc_core.methods.hypergeometric import nearer_tail


@pytest.mark.parametrize(
    ("seen", "shape"),
    [
        (17, (1029, 83, 200)),
        (16, (1029, 83, 200)),
        (83, (1029, 83, 200)),
        (0, (345, 5, 40)),
        (8, (10, 9, 9)),
        (40_500, (5_000_000, 400_000, 500_000)),
        (25, (500_000_000, 40_000_000, 200)),
    ],
)
def test_the_tail_is_scipys(seen, shape):
    above = seen > hypergeom.mean(*shape)
    expected = hypergeom.sf(seen - 1, *shape) if above else hypergeom.cdf(seen, *shape)
    assert nearer_tail(seen, *shape) == pytest.approx(expected, rel=1e-5)
