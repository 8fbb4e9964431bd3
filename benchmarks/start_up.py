"""The whole of a command on six counts, beside the imports that it cannot do without."""

import compileall
import subprocess
import sys
from functools import partial

import anchorcrc_core
from benchmarks.measuring import median_seconds, report_ratio


def run() -> None:
    compileall.compile_dir(anchorcrc_core.__path__[0], quiet=1)  # As installing does.
    python = partial(subprocess.run, check=True, stdout=subprocess.DEVNULL)
    command = [
        sys.executable,
        "-m",
        "anchorcrc_core",
        "estimate",
        *["14", "17", "3", "166", "66", "763"],
    ]
    seconds = median_seconds(
        partial(python, command),
        partial(python, [sys.executable, "-c", "import pandas, scipy.special"]),
        repeats=15,
    )
    report_ratio("anchorcrc estimate / importing pandas and scipy.special", *seconds, 1.5)
