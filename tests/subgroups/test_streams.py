"""Each signal stream's accuracy, and the cases that only it finds."""

import json
from dataclasses import replace

import pandas as pd
import pytest

from anchorcrc_core import (
    InputError,
    Study,
    analyze_records,
    compare_streams,
    join_studies,
    read_records,
)
from anchorcrc_core.cli import main
from anchorcrc_core.presentation.elements.blocks import Place
from anchorcrc_core.presentation.sections import sections
from anchorcrc_core.render import terminal
from anchorcrc_core.render.reports import build_report
from anchorcrc_core.saved.link import from_query, to_query
from anchorcrc_core.saved.study_file import study_from_dict, to_dict
from tests.render.reports.reading import text_of

STREAMS = ["told", "medicated", "insulin"]
# Diabetes in NHANES 2017-2018 (US National Center for Health Statistics), unweighted, with a sample
# drawn by the first stream. By the three streams: cases and non-cases reviewed, and the unreviewed.
CELLS = {
    (0, 0, 0): (10, 285, 3847),
    (0, 1, 0): (2, 3, 63),
    (0, 1, 1): (0, 0, 4),
    (1, 0, 0): (7, 6, 106),
    (1, 1, 0): (39, 21, 398),
    (1, 1, 1): (24, 3, 200),
}
# From an independent implementation. The second sensitivity is also that of R's survey.
REFERENCE = {
    "sensitivity": [0.769525, 0.719623, 0.275147],
    "specificity": [0.943732, 0.945866, 0.993216],
    "ppv": [0.7, 0.693308, 0.874190],
    "cases_only_here": [119 * 7 / 13, 68 * 2 / 5, 0],
}


def people(cells=CELLS):
    rows = [
        (*key, result)
        for key, counts in cells.items()
        for result, count in zip(("yes", "no", "", "ineligible"), counts, strict=False)
        for _ in range(count)
    ]
    return pd.DataFrame(rows, columns=[*STREAMS, "result"])


def read(frame, signal=STREAMS, **options):
    return read_records(frame, signal=signal, result="result", **options)


def analysed(frame, **options):
    return analyze_records(read(frame, **options), draws=200)


def shown(study):
    return terminal.as_text(s for s in sections(study, Place.TERMINAL) if s.key == "streams")


@pytest.fixture(scope="module")
def in_tiers():
    return analysed(people(), tier="told")


@pytest.mark.parametrize("figure", REFERENCE)
def test_the_reference_sample_in_tiers(in_tiers, figure):
    frame = compare_streams(read(people(), tier="told"))
    assert frame[figure].tolist() == pytest.approx(REFERENCE[figure], abs=1e-6)
    own = [getattr(each, figure) for each in in_tiers.streams.values()]
    assert [each.high for each in own] == frame[f"{figure}_high"].tolist()
    assert frame["half_width_without"].isna().all()


def test_a_stream_has_the_figures_of_the_same_column_reported_by():
    result = analysed(people().assign(copy=people()["medicated"]), tier="told", subgroups="copy")
    rest, flagged = (level.cases.estimate for level in result.subgroups["copy"].values())
    assert result.streams["medicated"].sensitivity.estimate == pytest.approx(
        flagged / (flagged + rest)
    )


def test_a_census_is_exact_and_the_ineligible_are_non_cases():
    cells = {
        (0, 0, 0): (2, 50, 0, 5),
        (1, 0, 0): (6, 3, 0, 1),
        (1, 1, 0): (8, 1),
        (0, 0, 1): (4, 0),
    }
    told = analysed(people(cells)).streams["told"]
    for figure, truth in {"sensitivity": 14 / 20, "specificity": 55 / 60, "ppv": 14 / 19}.items():
        assert list(vars(getattr(told, figure)).values()) == pytest.approx([truth] * 3, abs=1e-5)
    assert list(vars(told.cases_only_here).values()) == [6, 6, 6]


def test_people_known_beforehand_count_as_themselves():
    known = people({(1, 0, 0): (0, 0, 30)}).assign(before="yes")
    result = analysed(pd.concat([people().assign(before=""), known]), known="before")
    assert result.streams["told"].cases_only_here.estimate == pytest.approx(30 + 119 * 7 / 13)
    assert result.streams["told"].only_here.reviewed == 13


def test_people_who_left_the_list_are_in_no_stream(tmp_path):
    frame = people().assign(id=lambda rows: [f"P{n}" for n in rows.index])
    flags = frame[STREAMS].sum(axis=1)
    leavers = frame.index[(frame["told"] == 1) & (flags == 1) & (frame["result"] == "")][:15]
    frame.drop(index=leavers, columns="result").to_csv(later := tmp_path / "later.csv", index=False)
    told = analysed(frame, id="id", tier="told", refreshed=later).streams["told"]
    assert told.cases_only_here.estimate == pytest.approx((119 - 15) * 7 / 13)


def test_a_stream_without_a_review_has_no_figures():
    cells = {(0, 0, 0): (2, 50, 300), (1, 1, 0): (8, 4, 30), (0, 0, 1): (0, 0, 9)}
    result = analysed(people(cells))
    insulin = result.streams["insulin"]
    assert {insulin.sensitivity, insulin.specificity, insulin.ppv, insulin.cases_only_here} == {
        None
    }
    assert "A dash marks" in shown(Study(result))


def test_one_stream_adds_nothing_and_keeps_the_studys_own_figures():
    records = read(people(), "told")
    result = analyze_records(records, draws=200)
    assert (result.streams, result.data.streams, shown(Study(result))) == ({}, None, "")
    assert compare_streams(records)["sensitivity_low"][0] == result.breakdown.completeness.low


def test_periods_each_have_their_own_and_the_last_is_shown():
    later = people(CELLS | {(1, 0, 0): (3, 9, 108)})
    result = analysed(pd.concat([people().assign(y=2020), later.assign(y=2021)]), period="y")
    own = [each.streams["told"].cases_only_here.estimate for each in result.periods.values()]
    assert own == pytest.approx([119 * 7 / 13, 30])
    assert result.streams["told"].cases_only_here is None
    assert "told finds 30 cases in 2021" in shown(Study(result))


def test_joined_sites_are_as_one_file_of_groups_if_their_streams_agree():
    north, south = people(), people(CELLS | {(1, 0, 0): (3, 9, 108)})
    whole = analysed(pd.concat([north.assign(site="N"), south.assign(site="S")]), group="site")
    assert whole.streams["told"].cases_only_here.estimate == pytest.approx(119 * 7 / 13 + 30)
    assert "too narrow" not in shown(Study(whole))
    halves = analysed(north.assign(site=north.index % 2), group="site")  # 27 reviews of insulin.
    assert "The intervals of insulin may be too narrow" in shown(Study(halves))

    def joined(streams):
        sites = {"N": Study(analysed(north)), "S": Study(analysed(south, signal=streams))}
        return study_from_dict(to_dict(join_studies(sites, by="group"))).analysed().result

    assert joined(STREAMS[::-1]).to_dict()["streams"] == whole.to_dict()["streams"]
    unlike = joined(STREAMS[:2])
    assert not unlike.streams
    assert list(unlike.groups["S"].streams) == STREAMS[:2]


def test_a_link_holds_them_and_says_that_some_counts_are_small(in_tiers):
    query = dict(pair.split("=") for pair in to_query(Study(in_tiers)).split("&"))
    opened = from_query({key: [value] for key, value in query.items()})
    assert opened.result.to_dict()["streams"] == in_tiers.to_dict()["streams"]
    assert "signal streams have counts of 1 to 10" in opened.small_count_caution(is_report=False)


@pytest.mark.parametrize("cells", ["0 0 -1 1 1 1", "0 3 -1 1 1 1", "x", 7])
def test_damaged_cells_are_refused(in_tiers, cells):
    content = to_dict(Study(in_tiers))
    content["streams"]["told"] = cells
    with pytest.raises(InputError):
        study_from_dict(content)


def test_a_report_has_them_and_can_leave_out_their_counts(in_tiers):
    study = Study(in_tiers)
    full, bare = (
        text_of(build_report(replace(study, subgroup_counts=kept), ".html"), ".html")
        for kept in (True, False)
    )
    assert "72.0%" in full
    assert "72.0%" in bare
    assert "For each stream (told, medicated and insulin)" in full
    assert "that only it finds" in full
    assert "that only it finds" not in bare


def test_the_json_keeps_its_keys_and_gains_three(tmp_path, capsys):
    people().to_csv(path := tmp_path / "people.csv", index=False)
    flags = "--signal told --signal medicated --signal insulin --result result --tier told --json"
    assert main(["estimate", "--records", str(path), *flags.split()]) == 0
    medicated = json.loads(capsys.readouterr().out)["streams"][1]
    assert (medicated["signals"], medicated["shared_with_told"]) == (757, 685)
    assert medicated["ppv"] == pytest.approx(0.693308, abs=1e-6)
    for figure in ("sensitivity", "specificity", "cases_only_here"):
        assert list(medicated[figure]) == ["estimate", "low", "high"]
        assert medicated[figure]["estimate"] == pytest.approx(REFERENCE[figure][1], abs=1e-6)


def test_the_audit_covers_a_census_always(capsys, monkeypatch):
    for name, value in {"PEOPLE": 400, "REVIEWS": 4000, "_PREVALENCES": [0.25]}.items():
        monkeypatch.setattr(f"anchorcrc_core.validation.stream_audit.{name}", value)
    monkeypatch.setattr("anchorcrc_core.cli.validation.check_replicates", int)
    assert main(["audit", "--only", "streams", "--replicates", "1"]) == 0
    assert capsys.readouterr().out.count("100.0% (100.0%)") == 16


def test_a_stream_whose_tier_was_merged_has_that_tiers_estimate():
    rows = [(0, 0, "low", "no")] * 30 + [(0, 0, "low", "")] * 300 + [(1, 0, "low", "yes")] * 5
    rows += [(1, 0, "low", "")] * 20 + [(0, 1, "high", "yes")] + [(0, 1, "high", "")] * 77
    rows += [(0, 1, "low", "no")] * 2 + [(0, 1, "low", "")] * 22
    table = pd.DataFrame(rows, columns=["ward", "lab", "risk", "result"])
    records = read_records(
        table, signal=["ward", "lab"], result="result", tier="risk", by_stream=True
    )
    result = analyze_records(records)
    assert "tiers_merged" in [notice.code for notice in result.warnings]
    assert result.streams["lab"].cases_only_here.estimate == pytest.approx(102 / 3)
