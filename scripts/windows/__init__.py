"""The parts of windows_bundle.py and windows_check.py. They need only Python's own library."""

import shutil
import subprocess
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[2]
PYTHON = "3.12"


class BundleError(Exception):
    """Its message is all that the person who ran the script needs."""


def run(program: str | Path, *arguments: str | Path) -> None:
    if not shutil.which(program):
        raise BundleError(f"{program} is needed, and is not on the PATH.")
    if status := subprocess.call([program, *arguments]):
        raise BundleError(
            f"{Path(program).name} failed with status {status}; its message is above."
        )
