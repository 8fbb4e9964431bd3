"""Expected values are from an independent implementation; the sibling designs' estimates are also
those of YZHA-yuzi/Anchor-Stream-Design and mcdoerf/5-Cell-FPC-Demonstration."""

import pytest

from anchorcrc_core.methods.strata.estimands import CellSum, evaluate, total
from anchorcrc_core.methods.strata.finite_population import Stratum


@pytest.mark.parametrize(
    ("counts", "estimate", "se", "limits"),
    [
        ([(4, 146, 3057), (3, 22, 390), (11, 4, 235), (9, 1, 146)], 459.0533, 58.89262, (357, 590)),
        ([(51, 106, 0), (6, 33, 304)], 103.7692, 18.89992, (75, 148)),
        ([(64, 0, 0), (19, 169, 777)], 161.5266, 19.08603, (129, 204)),
    ],
)
def test_reference_values(counts, estimate, se, limits):
    strata = [Stratum(*each) for each in counts]
    assert CellSum(strata).standard_error == pytest.approx(se, abs=5e-6)
    assert evaluate(total(CellSum(strata)), 0.95) == pytest.approx((estimate, *limits), abs=5e-5)
