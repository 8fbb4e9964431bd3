import subprocess
import sys

import numpy as np
import pytest

import anchorcrc_core
from anchorcrc_core import CRISP, CellCounts, InputError, analyze
from anchorcrc_core.model.checks import typed_count


@pytest.mark.parametrize(
    ("value", "rule"),
    [
        (-2, "cannot be negative"),
        (2.5, "whole number"),
        (None, "empty"),
        ("", "empty"),
        (float("nan"), "missing"),
        (float("inf"), "finite"),
        (10**400, "finite"),
        ("three", "must be a number"),
        (True, "must be a number"),
        (500_000_001, "more than 500,000,000"),
    ],
)
def test_a_bad_count_is_named_with_its_rule(value, rule):
    with pytest.raises(ValueError, match=rf"n3 \(signalled, reviewed, not a case\).*{rule}"):
        CellCounts(14, 17, value, 166, 66, 763)


def test_numpy_integers_and_whole_floats_become_ints():
    counts = CellCounts(np.int16(14), 17.0, np.uint8(3), np.float32(166), np.int64(66), 763)
    assert counts == CRISP
    assert {type(n) for n in counts.as_tuple()} == {int}


def test_the_registry_limit_is_on_the_sum():
    with pytest.raises(InputError, match="add up to a registry of 600,000,004"):
        CellCounts(1, 1, 1, 1, 300_000_000, 300_000_000)


def test_totals_give_n5_and_n6():
    assert CellCounts.from_totals(14, 17, 3, 166, population=1029, signals=83) == CRISP
    with pytest.raises(InputError, match="17 signalled records were reviewed"):
        CellCounts.from_totals(14, 17, 3, 166, population=1029, signals=16)
    with pytest.raises(InputError, match="registry size is 265"):
        CellCounts.from_totals(14, 17, 3, 166, population=265, signals=83)


@pytest.mark.parametrize("text", ["1029", " 1,029 ", "1 029", "1\u202f029", "1'029", "1029.0"])
def test_counts_are_read_as_people_type_them(text):
    assert typed_count(text, "n6") == 1029


@pytest.mark.parametrize("text", ["1.000", "10,29", "0,029", "1e3", "2.5", "-1", "", "١٢"])
def test_an_ambiguous_count_is_refused(text):
    with pytest.raises(InputError, match="n6"):
        typed_count(text, "n6")


@pytest.mark.parametrize(
    ("option", "name"),
    [
        ({"known_ppv": 82}, "known PPV is 82"),
        ({"known_ppv": float("nan")}, "known PPV"),
        ({"confidence_level": 95}, "confidence level"),
        ({"confidence_level": 1}, "below 1"),
        ({"draws": 0}, "draws"),
        ({"rng": -1}, "seed"),
        ({"headline": "wald"}, "headline"),
    ],
)
def test_a_bad_option_is_named(option, name):
    with pytest.raises(InputError, match=name):
        analyze(CRISP, **option)


def test_the_core_does_not_load_streamlit():
    code = "import sys, anchorcrc_core.cli; print('streamlit' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


def test_released_names_stay_public():
    released = """CRISP Analysis CellCounts Design GroupedAnalysis InputError Labels Plan Scenario
    Study UnknownValuesError analyze analyze_groups analyze_records compare_streams draw_sample
    open_study read_records save_study simulate write_report"""
    assert set(released.split()) <= set(anchorcrc_core.__all__)
