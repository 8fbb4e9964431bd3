from anchorcrc_core import CRISP, CellCounts, analyze
from anchorcrc_core.analysis.settings import DEFAULT_DRAWS
from benchmarks.measuring import (
    median_seconds,
    numpy_variates,
    peak_megabytes,
    report,
    report_ratio,
)

LARGEST = [
    CellCounts(14, 17, 3, 166, 40_000_000, 459_999_800),
    CellCounts(7_000_000, 8_000_000, 1_000_000, 84_000_000, 32_000_000, 368_000_000),
]


def run() -> None:
    yardstick, crisp, *largest = median_seconds(
        lambda: numpy_variates(DEFAULT_DRAWS),
        *(lambda counts=counts: analyze(counts) for counts in (CRISP, *LARGEST)),
        repeats=21,
    )
    report_ratio("One analysis / NumPy's variates", crisp, yardstick, 3)
    report_ratio("Registry of 500 million / CRISP", max(largest), crisp, 5)
    peak = max(peak_megabytes(f"analyze({counts})") for counts in LARGEST)
    report("Registry of 500 million, peak MB", peak, 500)
