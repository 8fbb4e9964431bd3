"""Ineligible people in counts files and on the command line."""

import json

import pytest

from anchorcrc_core import InputError, read_counts
from anchorcrc_core.cli import main
from anchorcrc_core.files.counts.counts_rows import read_rows, table_rows, tier_rows
from anchorcrc_core.model.study_counts import StudyCounts
from tests.analysis.test_ineligible import TWO

PAIR = "ineligible_signalled,ineligible_unsignalled"
SIX = "14", "17", "3", "166", "66", "763"


def read(tmp_path, text):
    (path := tmp_path / "counts.csv").write_text(text)
    return read_counts(path)


@pytest.mark.parametrize(
    "text",
    [
        "tier,cases,non_cases,Ineligible,not_sampled\nsignalled,14,2,1,66\nnot signalled,17,146,20,763",
        f"n1,n2,n3,n4,n5,n6,{PAIR}\n14,17,3,166,66,763,1,20",
        f"n1,n2,n3,n4,population,signals,{PAIR}\n14,17,3,166,1029,83,1,20",
        "cell,all\nn1,14\nn2,17\nn3,3\nn4,166\nn5,66\nn6,763\nineligible signaled,1\n"
        "ineligible unsignaled,20",
        "signal,result,count\nyes,yes,14\nyes,no,2\nyes,ineligible,1\nyes,,66\n"
        "no,yes,17\nno,no,146\nno,Ineligible,20\nno,,763",
    ],
)
def test_every_layout_holds_them(tmp_path, text):
    assert read(tmp_path, text).tiers == tuple(TWO)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("n1,n2,n3,n4,n5,n6,ineligible\n14,17,3,166,66,763,21", "Divide it into ineligible_sig"),
        (f"n1,n2,n3,n4,n5,n6,{PAIR}\n14,17,3,166,66,763,4,", "Row 2: ineligible_sig.* but n3 is 3"),
    ],
)
def test_what_does_not_fit_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


@pytest.mark.parametrize(("rows", "shape"), [(table_rows, "totals"), (tier_rows, "tiers")])
def test_rows_lead_back_to_the_counts(rows, shape):
    data = StudyCounts.one(TWO)
    assert read_rows(dict(enumerate(rows(data))), shape, "") == data


def test_the_command_takes_them_beside_six_counts_only(capsys):
    assert main(["estimate", *SIX, "--ineligible", "1,20", "--draws", "100", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["eligible"]["low"] == 875
    assert main(["estimate", *SIX, "--ineligible", "21"]) == 2
    assert "Ineligible people need two counts" in capsys.readouterr().err
    assert main(["estimate", "--counts", "any.csv", "--ineligible", "1,20"]) == 2
    assert "--ineligible goes with six counts" in capsys.readouterr().err
