"""A bundle, used as on Windows. scripts/windows_check.py prepares Wine and runs these in order."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from anchorcrc_core import __version__
from tests.render.reports.reading import text_of
from tests.support import ROOT

BUNDLE, PREFIX = Path(os.environ["BUNDLE"]), Path(os.environ["WINEPREFIX"])
PYTHON = BUNDLE / "program" / "python.exe"
EXAMPLE = "anchorcrc estimate 14 17 3 166 66 763"
# Under Wine, Python accepts no other kind of stream.
PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
PIPES["encoding"] = "cp1252"


def wine(*command, **options):
    done = subprocess.run(["wine", *map(str, command)], **PIPES | {"errors": "replace"} | options)
    return done.returncode, done.stdout


def traces():
    """The disk, and the part of the Windows registry that needs no administrator."""
    # A folder's time changes even with a file that is written and then removed.
    on_disk = {(path, path.lstat().st_mtime_ns) for path in (PREFIX / "drive_c").rglob("*")}
    return on_disk | set(wine("reg", "query", "HKCU", "/s")[1].split("\n\n"))


@pytest.fixture(scope="module", autouse=True)
def as_unzipped(opened):
    return traces()


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    """A browser that only notes each address. Calling this waits for so many of them."""
    browser = tmp_path_factory.mktemp("browser") / "browser"
    (log := browser.with_name("log")).touch()
    browser.write_text(f'#!/bin/sh\necho "$1" >>"{log}"\n')
    browser.chmod(0o700)
    wine("reg", "add", r"HKCU\Software\Wine\WineBrowser", "/v", "Browsers", "/d", browser, "/f")

    def opened(count):
        deadline = time.monotonic() + 30
        while len(log.read_text().split()) < count and time.monotonic() < deadline:
            time.sleep(0.2)
        return [address.rstrip("/") for address in log.read_text().split()]

    return opened


@pytest.fixture
def prompt(tmp_path):
    """Type a line in the Command Prompt, in a folder of the user's own."""

    def prompt(line):
        (tmp_path / "typed.cmd").write_text(f"@{line}\n", newline="\r\n")
        path = "C:\\" + "\\".join(BUNDLE.relative_to(PREFIX / "drive_c").parts)
        return wine("cmd", "/c", "typed.cmd", cwd=tmp_path, env=os.environ | {"WINEPATH": path})

    return prompt


@contextmanager
def window_of(*command, cwd=None):
    with subprocess.Popen(["wine", *command], cwd=cwd, start_new_session=True, **PIPES) as window:
        try:
            yield window
        finally:
            if window.poll() is None:
                os.killpg(window.pid, signal.SIGKILL)


def double_click(folder):
    return window_of("cmd", "/c", "anchorcrc.cmd", cwd=folder)


def browse(address, *tests):
    environment = os.environ | {"CI": "true", "DASHBOARD_UNDER_TEST": address}
    command = [sys.executable, "-m", "pytest", "-q", "--tb=short", *tests]
    assert subprocess.call(command, cwd=ROOT, env=environment) == 0


def read_until(window, words):
    said = ""
    while words not in said:
        more = window.stdout.read(1)
        assert more, f"The window closed after: {said}"
        said += more
    return said


def test_the_papers_example(prompt):
    status, said = prompt(EXAMPLE)
    assert status == 0
    assert re.search(r"156\.2 +20\.7 +118\.5 to 198\.8", said)  # Table 9.


def test_the_four_reports(prompt, tmp_path):
    suffixes = (".docx", ".html", ".pptx", ".xlsx")
    assert prompt(EXAMPLE + "".join(f' --report "my report{s}"' for s in suffixes))[0] == 0
    for suffix in suffixes:
        report = (tmp_path / f"my report{suffix}").read_bytes()
        assert "We estimate 156 cases" in text_of(report, suffix)


def test_the_manuals_quotes(prompt, tmp_path):
    (tmp_path / "x.csv").write_text('dx,review\nC781,"Yes, confirmed"\nA01,no\nA02,\n')
    maps = r'--map "dx:C78*,C79*=yes" --map "dx:*=no" --map "review:\"Yes, confirmed\"=yes"'
    _, said = prompt(
        f"anchorcrc estimate --json --records x.csv --signal dx --result review {maps}"
    )
    assert list(json.loads(said)["counts"].values()) == [1, 0, 0, 1, 0, 1]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--report New.html --report new.HTML", "other output"),
        ("--report Q1:2026.html", "cannot contain"),
    ],
)
def test_a_name_that_would_lose_a_report(prompt, tmp_path, flags, cause):
    status, said = prompt(f"{EXAMPLE} {flags}")
    assert (status, cause in said) == (2, True)
    assert [path.name for path in tmp_path.iterdir()] == ["typed.cmd"]


@pytest.mark.parametrize(
    "line", [f"{EXAMPLE} --report a.xlsx", "anchorcrc estimate --counts a.xlsx"]
)
def test_a_file_that_another_program_holds(prompt, tmp_path, line):
    (tmp_path / "a.xlsx").write_text("earlier")
    unshared = "import _winapi as w; w.CreateFile('a.xlsx', w.GENERIC_WRITE, 0, 0, 3, 0, 0)"
    with window_of(PYTHON, "-Bc", f"{unshared}; input('held')", cwd=tmp_path) as holder:
        read_until(holder, "held")
        status, said = prompt(line)
    assert (status, "close it" in said) == (2, True)
    assert (tmp_path / "a.xlsx").read_text() == "earlier"


def test_a_closed_pipe():
    """The pipe is made on the Windows side, to fail as it does there."""
    reader = (
        "import subprocess as s, sys; "
        "p = s.Popen([sys.executable, '-Bm', 'anchorcrc_core', *sys.argv[1:]], stdout=s.PIPE); "
        "p.stdout.close(); print(p.wait())"
    )
    assert wine(PYTHON, "-Bc", reader, *EXAMPLE.split()[1:]) == (0, "1\n")


def test_the_dashboard_from_a_network_share():
    """Wine 8 loads no DLL from a share, so only anchorcrc and Streamlit are taken from one."""
    (share := PREFIX / "dosdevices/unc/server/share/site-packages").mkdir(parents=True)
    for package in ("anchorcrc_core", "streamlit"):
        (share / package).symlink_to(BUNDLE / "program/Lib/site-packages" / package)
    start = (
        "import os, sys; sys.path.insert(0, '//server/share/site-packages'); "
        "os.path.realpath = lambda path, **_: os.path.abspath(path); "  # Wine would answer with Z:.
        "import anchorcrc_core.__main__"
    )
    with window_of(PYTHON, "-Bc", start, "--no-browser") as window:
        address = re.search(r"running at (\S+)", read_until(window, "Ctrl+C."))[1]
        browse(address, "tests/browser/test_journey.py")


def test_a_start_compiles_nothing():
    _, said = wine(PYTHON, "-Bvc", "import anchorcrc_core.cli, streamlit.web.cli")
    loaded = re.findall(r"code object from (.*)", said)
    assert len(loaded) > 500
    assert [path for path in loaded if ".pyc" not in path] == []


@pytest.mark.parametrize(
    ("present", "words"), [([], "Extract the zip first"), (["program/start.py"], "with an error")]
)
def test_an_error_stays_on_the_screen(tmp_path, present, words):
    """Explorer takes the launcher alone out of a zip. A virus scanner may take Python away."""
    for name in ["anchorcrc.cmd", *present]:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        shutil.copy(BUNDLE / name, tmp_path / name)
    with double_click(tmp_path) as window:
        assert words in read_until(window, "Press any key")
        with pytest.raises(subprocess.TimeoutExpired):
            window.wait(2)


def test_double_clicks_and_the_browser_journey(opened):
    with double_click(BUNDLE) as first:
        assert first.stdout.readline().startswith("Starting...")
        read_until(first, "stops anchorcrc.\n\n")
        time.sleep(3)
        with double_click(BUNDLE) as impatient:
            said = read_until(first, "Ctrl+C.\n")
            address = re.match(rf"anchorcrc {__version__} is running at (\S+)\nTo stop", said)[1]
            assert f"running already, at {address}" in impatient.stdout.read()
        with double_click(BUNDLE) as later:
            assert f"running already, at {address}" in later.stdout.read()
        assert opened(3) == [address] * 3

        # These start a server of their own, or need none.
        on_linux = ("console", "lifetimes", "network_share", "restart", "wheel")
        browse(address, "tests/browser", "-k", f"not ({' or '.join(on_linux)})")

        os.killpg(first.pid, signal.SIGINT)
        assert first.stdout.read().strip() == "Stopping..."


def test_nothing_was_written_in_the_folder_or_outside_it(as_unzipped):
    assert traces() ^ as_unzipped == set()


def test_the_tests_that_do_not_need_posix():
    # The checkout comes last on the path, so that the package under test is the bundle's.
    options = ["--import-mode=append", "-o", "pythonpath=scripts", "-p", "no:cacheprovider", "-n2"]
    options += ["--ignore=tests/browser", "-q"]
    python = os.environ["BUNDLE_PYTEST"]
    status, said = wine(python, "-Bm", "pytest", *options, cwd=ROOT)
    print(said)
    assert status == 0
