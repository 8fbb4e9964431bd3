"""Pins: the expected values are release 1.0.0's own output. Keys may be added, never changed."""

import json
from pathlib import Path

import pytest

from tests.released.calls import CALLS

RELEASED = json.loads(Path(__file__).with_name("results.json").read_text())


def assert_holds(now, released, path):
    if isinstance(released, dict):
        for key, value in released.items():
            assert_holds(now[key], value, f"{path}/{key}")
    elif isinstance(released, list):
        assert len(now) == len(released), path
        assert_holds(now, dict(enumerate(released)), path)
    elif not isinstance(released, float):
        assert now == released, path
    else:
        assert now == pytest.approx(released, rel=1e-9, abs=1e-9), path


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_result_is_unchanged(name):
    assert_holds(CALLS[name](), RELEASED[name], name)


def test_the_example_keeps_table_9s_digits(crisp):
    assert (round(crisp.headline.low, 1), round(crisp.headline.high, 1)) == (118.5, 198.8)
