import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from anchorcrc_core import read_records
from benchmarks.measuring import median_seconds, peak_megabytes, report, report_ratio

COLUMNS = {"id": "id", "signal": "signal", "result": "review"}


def _synthetic_csv(folder: str, rows: int) -> Path:
    rng, path = np.random.default_rng(0), Path(folder, f"{rows}.csv")
    columns = {
        "id": [f"{number:08}" for number in rng.permutation(rows)],
        "signal": rng.binomial(1, 0.08, rows),
        "review": rng.choice(["", "0", "1"], rows, p=[0.8, 0.17, 0.03]),
    }
    pd.DataFrame(columns).to_csv(path, index=False)
    return path


def run() -> None:
    with tempfile.TemporaryDirectory() as folder:
        small, large = _synthetic_csv(folder, 100_000), _synthetic_csv(folder, 1_000_000)
        yardstick, million, tenth = median_seconds(
            lambda: pd.read_csv(large, dtype=str),
            lambda: read_records(large, **COLUMNS),
            lambda: read_records(small, **COLUMNS),
            repeats=9,
        )
        report_ratio("A million rows to counts / pandas.read_csv", million, yardstick, 3)
        report_ratio("A million rows / 100,000 rows", million, tenth, 12)
        peak = peak_megabytes(f"read_records({str(large)!r}, **{COLUMNS})")
        report("A million rows, peak MB", peak, 1000)
