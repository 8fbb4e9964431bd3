import asyncio
import pkgutil
import re
import subprocess
import sys
import tomllib
from concurrent.futures import ThreadPoolExecutor

import pytest
from starlette import formparsers
from starlette.datastructures import Headers
from starlette.formparsers import MultiPartParser
from streamlit import config as streamlit_config
from streamlit.web import cli as streamlit_cli

from anchorcrc_core import privacy
from anchorcrc_core.cli import main
from pages.shell import process
from tests.support import ROOT

NEEDS = {need: each for each in privacy.PROMISES for need in (*each.options, *each.internals)}


def test_the_configuration_keeps_data_on_this_machine():
    config = tomllib.loads((ROOT / ".streamlit" / "config.toml").read_text())
    assert config["server"]["address"] == "127.0.0.1"
    assert config["server"]["allowedHosts"] == ["127.0.0.1", "localhost"]
    assert config["browser"]["gatherUsageStats"] is config["client"]["showErrorLinks"] is False


def test_a_large_upload_stays_in_memory(app):
    async def body():
        yield b'--x\r\nContent-Disposition: form-data; name="f"; filename="f.csv"\r\n\r\n'
        yield b"0" * 5_000_000 + b"\r\n--x--\r\n"

    headers = Headers({"Content-Type": "multipart/form-data; boundary=x"})
    with ThreadPoolExecutor(1) as pool:  # Playwright may own this thread's event loop.
        upload = pool.submit(asyncio.run, MultiPartParser(headers, body()).parse()).result()["f"]
    assert upload.size == 5_000_000
    assert upload.file.name is None  # On disk it would have a name or a descriptor.


@pytest.fixture
def served(monkeypatch):
    """A process that has checked nothing yet. It notes each start of the server, and makes none."""
    starts = []
    monkeypatch.setattr(streamlit_cli, "main", lambda words, **_: starts.append(words))
    streamlit_config.get_config_options()  # Or it might be read while an option is missing.
    process._refusal.cache_clear()
    yield starts
    process._refusal.cache_clear()


def remove(need, monkeypatch):
    if ":" not in need:
        return monkeypatch.delitem(streamlit_config._config_options_template, need)
    module, _, path = need.partition(":")
    parent, _, name = path.rpartition(".")
    owner = pkgutil.resolve_name(f"{module}:{parent}")
    if hasattr(owner, name):
        return monkeypatch.delattr(owner, name)
    # An instance's attribute goes with the constructor that sets it.
    return monkeypatch.setattr(owner, "__init__", lambda self: None)


def refusal_of(app):
    (error,) = app.test.error
    assert len(app.test.main.children) == 1
    return error.value


def test_the_list_has_what_the_promises_rest_on():
    assert set(NEEDS) >= {
        *("server.address", "server.allowedHosts", "server.disconnectedSessionTTL"),
        *("browser.gatherUsageStats", "client.showErrorDetails", "client.showErrorLinks"),
        "starlette.formparsers:MultiPartParser.spool_max_size",
        "streamlit.runtime.app_session:AppSession._fragment_storage",
    }
    config = tomllib.loads((ROOT / ".streamlit" / "config.toml").read_text())
    options = [option.split(".") for each in privacy.PROMISES for option in each.options]
    assert all(name in config[section] for section, name in options)


@pytest.mark.parametrize("need", NEEDS)
def test_the_launcher_refuses_without(need, served, monkeypatch, capsys):
    remove(need, monkeypatch)
    assert (main(["--no-browser"]), served) == (2, [])
    message = capsys.readouterr().err
    assert ("Starlette" if need.startswith("starlette") else "Streamlit") in message
    assert NEEDS[need].words in message
    assert "install command" in message


# AppTest itself cannot run without the others.
@pytest.mark.parametrize(
    "need", [need for need in NEEDS if not re.search(r"ScriptRunContext|\.instance|\.clear", need)]
)
def test_the_dashboard_shows_only_a_refusal_without(need, served, start, monkeypatch):
    remove(need, monkeypatch)
    assert NEEDS[need].words in refusal_of(start())


@pytest.mark.parametrize("page", [path.stem for path in sorted(ROOT.glob("pages/[a-z]*.py"))])
def test_a_deep_link_is_refused_too(page, served, start, monkeypatch):
    remove("server.allowedHosts", monkeypatch)
    assert "server.allowedHosts" in refusal_of(start(page))


def test_a_spool_size_that_is_there_but_ignored_is_noticed(served, monkeypatch, capsys):
    spooled = formparsers.SpooledTemporaryFile
    monkeypatch.setattr(formparsers, "SpooledTemporaryFile", lambda max_size: spooled(1024**2))
    assert (main(["--no-browser"]), served) == (2, [])
    assert "Starlette" in capsys.readouterr().err


def test_a_trial_upload_that_fails_gives_a_plain_refusal(served, monkeypatch, capsys):
    monkeypatch.delattr(MultiPartParser, "parse")
    assert (main(["--no-browser"]), served) == (2, [])
    assert "a trial upload failed" in capsys.readouterr().err


def test_a_server_that_has_not_read_the_settings_refuses(served, monkeypatch):
    monkeypatch.setattr(streamlit_config, "is_manually_set", lambda option: True)
    assert process._refusal(is_served=True) is None
    process._refusal.cache_clear()
    monkeypatch.setattr(streamlit_config, "is_manually_set", lambda option: "Hosts" not in option)
    assert "config.toml" in process._refusal(is_served=True)


def test_reruns_do_not_check_again(served, start, monkeypatch):
    checks = []
    monkeypatch.setattr(privacy, "secure", lambda: checks.append(True))
    start("guide").run()
    assert len(checks) == 1


LAUNCH = """
import os, streamlit
from streamlit.web import bootstrap
from anchorcrc_core import privacy
from anchorcrc_core.cli import main

def serve(*arguments):
    privacy.check_settings_were_read()
    print(*streamlit.get_option("server.allowedHosts"), streamlit.get_option("server.address"))

bootstrap.run = serve
os.environ["STREAMLIT_SERVER_ALLOWED_HOSTS"] = "crc.example.org"
os.chdir("docs")  # The settings must be found beside app.py.
main(["--no-browser"])
"""


def test_a_team_can_be_served_behind_a_proxy():
    done = subprocess.run([sys.executable, "-c", LAUNCH], cwd=ROOT, capture_output=True, text=True)
    assert (done.stdout.split(), done.stderr) == (["crc.example.org", "127.0.0.1"], "")
