import statistics
import subprocess
import sys

from anchorcrc_core import CRISP, CellCounts, Tier, analyze
from anchorcrc_core.analysis.robustness import guaranteed_count
from benchmarks.measuring import median_seconds, report, report_ratio
from tests.browser.harness import Visitor, chromium, serving

MOVES = 21
MILLIONS = [
    CellCounts(14, 17, 3, 166, 80_000, 919_800),
    CellCounts(14_000, 17_000, 3_000, 166_000, 66_000, 734_000),
    [Tier(f"Band {i}", i, 40 - i, 33_293) for i in range(30)],
]


def _guaranteed() -> None:
    default, *largest = median_seconds(
        lambda: analyze(CRISP),
        *(lambda result=result: guaranteed_count(result) for result in map(analyze, MILLIONS)),
        repeats=21,
    )
    report_ratio("Guaranteed interval for a million / one analysis", max(largest), default, 10)


def _slider() -> None:
    command = [sys.executable, "-m", "benchmarks.timed_app", "--no-browser", "--port"]
    with serving(command, stdout=subprocess.PIPE, text=True) as (url, process), chromium() as b:
        user = Visitor(b, f"{url}/robustness")
        for move in range(MOVES):
            user.hold_slider_at(move % 2, 0.95 - 0.005 * move)
            user.page.mouse.up()
            user.settle()
    scripts = [float(line.split()[1]) for line in process.stdout if line.startswith("script")]
    script_ms = 1000 * statistics.median(scripts[-MOVES:])
    report("Robustness slider move, script time in ms", script_ms, 100)


def run() -> None:
    _guaranteed()
    _slider()
