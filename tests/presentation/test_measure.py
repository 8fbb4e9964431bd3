"""The user's name for the measure reaches everything that is shown, and nothing else."""

import json
import re
from dataclasses import replace

import pytest

from anchorcrc_core import (
    Design,
    Labels,
    Plan,
    Study,
    Tier,
    analyze,
    analyze_groups,
    analyze_periods,
)
from anchorcrc_core.cli import main
from anchorcrc_core.model.labels import in_own_words
from anchorcrc_core.presentation.elements.blocks import Place
from anchorcrc_core.presentation.elements.tables import Table, as_shown
from anchorcrc_core.presentation.sections import sections
from anchorcrc_core.render import terminal
from anchorcrc_core.render.excel.data_sheets import data_sheets
from anchorcrc_core.render.reports import SUFFIXES, build_report
from anchorcrc_core.saved.study_file import from_json, to_json
from tests.render.reports.reading import text_of
from tests.support import FIVE_YEARS, TWO_SITES

NAMED = Labels(measure="cumulative incidence")


@pytest.mark.parametrize(
    ("measure", "written", "shown"),
    [
        ("incidence", "A prevalence of 3%, or a prevalence", "An incidence of 3%, or an incidence"),
        ("risk", "Prevalence rose; the prevalences", "Risk rose; the risk estimates"),
        ("eGFR decline", "Prevalence by “prevalence”", "eGFR decline by “prevalence”"),
        (
            "period prevalence",
            "Period prevalence, prevalence",
            "Period prevalence, period prevalence",
        ),
        (r"\1 share of cases", "prevalence_low, prevalence", r"prevalence_low, \1 share of cases"),
    ],
)
def test_the_name_fits_its_sentence(measure, written, shown):
    assert in_own_words(written, Labels(measure=measure)) == shown


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_no_export_says_prevalence(suffix):
    study = Study(analyze_periods(FIVE_YEARS), NAMED, Plan(Design(1000, 0.1, 0.54, 0.72), 200))
    text = text_of(build_report(study, suffix), suffix)
    assert "umulative incidence" in text
    assert not re.findall(r".{0,40}\b[Pp]revalences?\b.{0,40}", text)


def test_the_workbooks_data_sheets_have_it_in_their_sentences():
    result = analyze([Tier("All", 20, 70, 900, ineligible=10)])
    summary = [row[0] for row in data_sheets(Study(result, NAMED))["Summary"] if row]
    assert any("so cumulative incidence is among the eligible" in line for line in summary)


def test_the_users_own_text_is_left_alone_even_when_cut_short():
    names = ["High prevalence", "Low prevalence districts of the north, the east and the islands"]
    result = analyze_groups(dict(zip(names, TWO_SITES.values(), strict=True)))
    labels = replace(NAMED, study="Prevalence", population="people in the prevalence cohort")
    plain, named = (
        terminal.as_text(sections(Study(result, each), Place.PAGE | Place.REPORTS)).split()
        for each in (replace(labels, measure=""), labels)
    )
    for own in ("High prevalence", "Low prevalence", "prevalence cohort"):
        assert " ".join(named).count(own) == " ".join(plain).count(own) > 0
    assert "lowest estimated cumulative incidence" in " ".join(named)


def test_it_is_saved_only_once_named(crisp):
    assert from_json(to_json(Study(crisp, NAMED)).encode()).labels == NAMED
    assert "measure" not in json.loads(to_json(Study(crisp)))["labels"]


def test_the_command_keeps_the_keys_of_its_json(capsys, crisp):
    words = ["estimate", "14", "17", "3", "166", "66", "763", "--measure", "risk"]
    main(words)
    assert "prevalence" not in capsys.readouterr().out.lower()
    main([*words, "--json"])
    assert json.loads(capsys.readouterr().out) == crisp.to_dict()


def test_a_table_is_downloaded_as_it_is_shown():
    table = Table(["=Site", "95%", "95%"], [["North", "1,029", "3.0%"]], note="A note.")
    lines = as_shown([table]).decode("utf-8-sig").splitlines()
    assert lines == ["'=Site,95%,95%", 'North,"1,029",3.0%', "A note.,,"]
