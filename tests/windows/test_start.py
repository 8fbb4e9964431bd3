"""A double-click, with plain memory in place of the named memory of Windows."""

import contextlib

import pytest

from anchorcrc_core import InputError
from anchorcrc_core.cli import dashboard
from windows.template import start

ADDRESS = "http://127.0.0.1:8502"


@pytest.fixture
def opened(monkeypatch):
    addresses, board = [], bytearray(64)
    monkeypatch.setattr(start, "_notice_board", lambda: contextlib.nullcontext(board))
    monkeypatch.setattr("webbrowser.open", addresses.append)
    return addresses


def test_a_second_double_click_waits_for_the_first_and_opens_it(opened, monkeypatch, capsys):
    def serve(port, when_ready):
        monkeypatch.setattr(dashboard, "serve", lambda *_: pytest.fail("A second server"))
        monkeypatch.setattr("time.sleep", lambda seconds: when_ready(ADDRESS))
        start.main()

    monkeypatch.setattr(dashboard, "serve", serve)
    start.main()
    assert opened == [ADDRESS, ADDRESS]
    assert f"running already, at {ADDRESS}" in capsys.readouterr().out


def test_a_refusal_is_a_message(opened, monkeypatch):
    def refuse(port, when_ready):
        raise InputError("No port is free.")

    monkeypatch.setattr(dashboard, "serve", refuse)
    with pytest.raises(SystemExit, match="anchorcrc: No port is free"):
        start.main()
    assert opened == []
