"""A fresh Wine of our own. Its gaps are mended here, and never in the product."""

import os
import shutil
import signal
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from windows import BundleError, run

# No offers to install .NET or a browser, no menu entries and no debugger's window. Wine's own C
# runtime lacks functions that NumPy needs, and its WMI hangs Python.
_OVERRIDES = "mscoree=;mshtml=;winemenubuilder.exe=d;winedbg.exe=d;ucrtbase=n,b;_wmi.pyd=d"
# Libraries that are written in Rust take their random numbers from this DLL, which Wine 8 lacks.
_RANDOM_DLL = "LIBRARY bcryptprimitives.dll\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n"


def install() -> None:
    if not all(map(shutil.which, ("wine", "wineserver", "ld"))):
        run("apt-get", "update", "-qq")
        run("apt-get", "install", "-yqq", "--no-install-recommends", "wine", "wine64", "binutils")


@contextmanager
def running(prefix: Path, c_runtime: Path) -> Iterator[dict[str, str]]:
    """Give the environment in which ``wine`` uses this prefix. Leaving ends all that runs in it."""
    prefix.mkdir()
    own = {"WINEPREFIX": str(prefix), "WINEDEBUG": "-all", "WINEDLLOVERRIDES": _OVERRIDES}
    environment = os.environ | own | {"LC_ALL": "C.UTF-8", "DISPLAY": ""}

    def start(*command: str) -> subprocess.Popen[bytes]:
        # Wine's services would inherit a pipe, and hold it open for ever.
        nowhere = subprocess.DEVNULL
        return subprocess.Popen(command, env=environment, stdout=nowhere, stderr=nowhere)

    def server_is_up() -> bool:
        return start("wineserver", "--kill=0").wait() == 0  # Signal 0 only asks.

    # Debian's Wine picks its socket's folder on first use. Two first uses at once would pick two.
    server_is_up()
    server = start("wineserver", "--foreground", "--persistent")
    try:
        deadline = time.monotonic() + 60
        while not server_is_up():  # Until then, wine would start another.
            if server.poll() is not None or time.monotonic() > deadline:
                raise BundleError("Wine's server did not start.")
            time.sleep(0.1)
        start("wine", "wineboot").wait()
        start("wine", "winecfg", "-v", "win10").wait()
        system = prefix / "drive_c" / "windows" / "system32"
        (system / c_runtime.name).unlink()
        shutil.copy(c_runtime, system)
        (exports := prefix / "random.def").write_text(_RANDOM_DLL)
        run(
            "ld",
            "-m",
            "i386pep",
            "--shared",
            "-e",
            "0",
            "-o",
            system / "bcryptprimitives.dll",
            exports,
        )
        yield environment
    finally:
        server.send_signal(signal.SIGINT)
        server.wait()
