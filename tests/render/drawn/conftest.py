import pytest

from tests.render.reports.specimens import section, showing


@pytest.fixture
def export(crisp, monkeypatch):
    """Makes a report that shows one block."""
    return lambda block, suffix: showing([section("Shown", block)], crisp, suffix, monkeypatch)
