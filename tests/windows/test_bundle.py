"""The bundle's build, with small stand-ins for what it downloads."""

import hashlib
import json
import re
import zipfile

import pytest

import windows_bundle
from tests.support import ROOT
from windows import archive

CONDA = {
    "python": [
        *("python.exe", "python.pdb", "python312.dll", "DLLs/_ssl.pyd", "DLLs/_tkinter.pyd"),
        *("Lib/os.py", "Lib/__pycache__/os.cpython-312.pyc", "Lib/test/a.py", "include/Python.h"),
    ],
    "openssl": ["Library/bin/libssl.dll", "Library/bin/openssl.exe"],
    "libzlib": ["zlib.dll", "Library/bin/zlib.dll"],
    "libsqlite": ["Library/bin/sqlite3.dll"],
    "tk": ["Library/bin/tk86t.dll"],
    "ca-certificates": ["Library/ssl/cacert.pem"],
}
WHEELS = {
    "anchorcrc": ["anchorcrc_core/__init__.py", "bin/anchorcrc", "{info}/direct_url.json"],
    "numpy": [
        "numpy/__init__.py",
        "numpy/tests/a.py",
        "numpy.libs/b.dll",
        "{info}/licenses/x/COPYING",
    ],
    "streamlit": ["streamlit/__init__.py"],
}


def put(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)


class StandIns:
    def __init__(self, scratch):
        self.scratch = scratch

    def python(self):
        prefix = self.scratch / "python"
        for name, files in CONDA.items():
            for file in files:
                put(prefix / file, file)
            if name != "libsqlite":
                put(self.scratch / name / "info/licenses/LICENSE.txt", f"The licence of {name}")
            record = {"name": name, "version": "3.1", "license": "MIT", "files": files}
            record["extracted_package_dir"] = str(self.scratch / name)
            put(prefix / f"conda-meta/{name}.json", json.dumps(record))
        return prefix

    def libraries(self, checkout):
        assert checkout == ROOT
        site = self.scratch / "site"
        for name, files in WHEELS.items():
            info = f"{name}-7.8.9.dist-info"
            files = [file.format(info=info) for file in files]
            for file in files:
                put(site / file, file)
            put(
                site / info / "METADATA", f"Name: {name}\nVersion: 7.8.9\nLicense-Expression: BSD\n"
            )
            put(site / info / "RECORD", "".join(f"{file},,\n" for file in files))
        return site

    def compile(self, folder):
        put(folder / "__pycache__/compiled.pyc", "")


@pytest.fixture
def build(tmp_path, monkeypatch):
    monkeypatch.setattr(windows_bundle, "Downloads", StandIns)

    def build():
        windows_bundle.main([str(tmp_path / "out.zip")])
        with zipfile.ZipFile(tmp_path / "out.zip") as made:
            return {n.removeprefix("anchorcrc-7.8.9/"): made.read(n) for n in made.namelist()}

    return build


def test_it_holds_what_runs_and_no_more(build):
    assert {name for name in build() if not name.startswith("licences/")} == {
        *("anchorcrc.cmd", "Read me.txt", "For IT.txt", "Packages.txt", "program/start.py"),
        *("program/python.exe", "program/python312.dll", "program/python._pth"),
        *("program/zlib.dll", "program/DLLs/_ssl.pyd", "program/DLLs/libssl.dll"),
        *("program/DLLs/sqlite3.dll", "program/Lib/os.py", "program/Lib/__pycache__/compiled.pyc"),
        "program/Lib/site-packages/anchorcrc_core/__init__.py",
        "program/Lib/site-packages/numpy/__init__.py",
        "program/Lib/site-packages/numpy.libs/b.dll",
        "program/Lib/site-packages/numpy-7.8.9.dist-info/licenses/x/COPYING",
        "program/Lib/site-packages/streamlit/__init__.py",
    }


def test_each_package_that_is_shipped_is_listed_with_its_notice(build):
    files = build()
    listed = dict(re.findall(r"^(\S+) +(\d\S+)", files["Packages.txt"].decode(), re.M))
    of_python = dict.fromkeys(["python", "openssl", "libzlib", "libsqlite"], "3.1")
    assert listed == of_python | dict.fromkeys(WHEELS, "7.8.9")
    with_notices = {name.split("/")[1] for name in files if name.startswith("licences/")}
    assert with_notices == set(listed) - {"anchorcrc"}
    assert files["licences/libzlib/LICENSE.txt"] == b"The licence of libzlib"
    assert files["licences/streamlit/LICENSE.txt"].endswith(b"The licence of openssl")


def test_windows_can_read_the_launcher_and_the_texts(build):
    files = build()
    for name in ("anchorcrc.cmd", "Read me.txt", "For IT.txt", "Packages.txt"):
        assert files[name].count(b"\n") == files[name].count(b"\r\n") > 5
    assert files["Read me.txt"].startswith(b"anchorcrc 7.8.9\r\n")
    assert b"unsigned" in files["For IT.txt"]
    assert not re.search(rb"[#`*]|\]\(", files["For IT.txt"])
    launcher = files["anchorcrc.cmd"].decode("ascii")
    assert set(re.findall(r"goto (\w+)", launcher)) == set(re.findall(r"^:(\w+)", launcher, re.M))
    assert launcher.count("%~dp0") == launcher.count('"%~dp0')  # The path may have spaces.


def test_the_sha_256_is_printed(build, tmp_path, capsys):
    build()
    digest = hashlib.sha256((tmp_path / "out.zip").read_bytes()).hexdigest()
    assert f"SHA-256 {digest}" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda patch: patch.setitem(WHEELS, "new", ["new.py"]), "new has no licence notice"),
        (lambda patch: patch.setitem(WHEELS, "streamlit", ["s" * 119]), "161 characters"),
        (lambda patch: patch.setattr(archive, "MAX_BYTES", 1000), "over 1,000"),
    ],
    ids=["notice", "path", "size"],
)
def test_a_bundle_that_breaks_a_rule_is_not_written(build, tmp_path, monkeypatch, change, cause):
    change(monkeypatch)
    with pytest.raises(SystemExit, match=cause):
        build()
    assert list(tmp_path.iterdir()) == []


def test_a_missing_tool_is_named(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(SystemExit, match="micromamba is needed"):
        windows_bundle.main([str(tmp_path / "out.zip")])


def test_no_page_draws_with_a_library_that_is_left_out():
    source = "".join(path.read_text("utf-8") for path in (ROOT / "pages").rglob("*.py"))
    assert set(re.findall(r"\bst\.(\w+_chart|map)\(", source)) == {"plotly_chart"}
