"""Try a bundle under Wine. It needs the test extras, micromamba, Chromium and the network.

If Wine is missing, it is installed from Debian, which needs root.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from windows import CHECKOUT, BundleError, program, wine
from windows.downloads import Downloads

_AWKWARD_FOLDER = "Données du registre (R&D)"
_TEST_LIBRARIES = ("hypothesis", "openpyxl", "pytest", "pytest-xdist")


def _python_for_tests(bundle: Path, downloads: Downloads, copy: Path) -> Path:
    """The bundle's program with pytest added, in a copy, so that the bundle stays as it came."""
    shutil.copytree(bundle / "program", copy)
    for added in downloads.libraries(*_TEST_LIBRARIES).iterdir():
        if not (place := copy / program.LIBRARIES / added.name).exists():
            added.rename(place)
    return copy / "python.exe"


def check(zipped: Path, scratch: Path, options: list[str]) -> int:
    wine.install()
    downloads, prefix = Downloads(scratch), scratch / "wine"
    with wine.running(prefix, downloads.python() / "ucrtbase.dll") as environment:
        with zipfile.ZipFile(zipped) as archive:
            archive.extractall(folder := prefix / "drive_c" / _AWKWARD_FOLDER)
        (bundle,) = folder.iterdir()
        environment["BUNDLE"] = str(bundle)
        environment["BUNDLE_PYTEST"] = str(_python_for_tests(bundle, downloads, scratch / "tests"))
        command = [sys.executable, "-m", "pytest", "-v", "-rP", "tests/windows/under_wine.py"]
        return subprocess.call([*command, *options], cwd=CHECKOUT, env=environment)


def main(argv: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other options go to pytest.")
    parser.add_argument("bundle", type=Path, metavar="BUNDLE.zip")
    arguments, options = parser.parse_known_args(argv)
    if not zipfile.is_zipfile(arguments.bundle):
        parser.error(f"{arguments.bundle} is not a zip; scripts/windows_bundle.py builds one")
    try:
        with tempfile.TemporaryDirectory() as scratch:
            sys.exit(check(arguments.bundle, Path(scratch), options))
    except BundleError as error:
        sys.exit(f"The check could not run. {error}")


if __name__ == "__main__":
    main()
