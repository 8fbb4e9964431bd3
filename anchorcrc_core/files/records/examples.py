"""A template to fill in, and synthetic records to try."""

import numpy as np
import pandas as pd

from anchorcrc_core.model.counts import CRISP

TEMPLATE = b"id,signal,sampled,result,group\n"


def synthetic_records() -> bytes:
    """Made-up people, in two streams and three sites, who add up to the CRISP counts."""
    rng = np.random.default_rng(0)
    cell = rng.permutation(np.repeat(np.arange(6), CRISP.as_tuple()))
    signalled = cell % 2 == 0
    source = rng.choice(["hospital", "pathology", "both"], len(cell), p=[0.45, 0.25, 0.3])
    frame = pd.DataFrame(
        {
            "id": [f"S{number:04}" for number in range(1, len(cell) + 1)],
            "hospital_signal": (signalled & (source != "pathology")).astype(int),
            "pathology_signal": (signalled & (source != "hospital")).astype(int),
            "review_result": np.array(["yes", "no", ""])[cell // 2],
            "site": rng.choice(["North", "Central", "South"], len(cell)),
            "sex": rng.choice(["Female", "Male"], len(cell)),
            "age": rng.integers(20, 90, len(cell)),
        }
    )
    return frame.to_csv(index=False).encode()
