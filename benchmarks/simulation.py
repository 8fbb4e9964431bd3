from anchorcrc_core import Scenario, simulate
from benchmarks.measuring import (
    median_seconds,
    numpy_variates,
    peak_megabytes,
    report,
    report_ratio,
)


def run() -> None:
    yardstick, small, one_thread, *large = median_seconds(
        lambda: numpy_variates(20_000_000),
        lambda: simulate(Scenario()),
        lambda: simulate(Scenario(), threads=1),
        lambda: simulate(Scenario(1_000_000, 100_000, 100_000)),
        lambda: simulate(Scenario(1_000_000, 100_000, 100)),
        repeats=5,
    )
    report_ratio("2,000 replicates of 10,000 draws / NumPy's variates", small, yardstick, 0.7)
    report("The same on one thread", one_thread / yardstick)
    report_ratio("Registry of 1,000,000 / one of 1,000", max(large), small, 3)
    runs = (
        "simulate(Scenario(), replicates=200_000, draws=100, threads=4)",
        "simulate(Scenario(10**6, 10**5, 10**5), replicates=1000, draws=100_000, threads=4)",
    )
    report("Simulation, peak MB", max(map(peak_megabytes, runs)), 500)
