"""The files in ``files/`` stand for what users have saved. They are never edited or removed."""

import base64
import json
import zlib
from contextlib import suppress
from dataclasses import replace
from urllib.parse import parse_qs

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from anchorcrc_core import (
    CRISP,
    Design,
    InputError,
    Labels,
    Plan,
    Study,
    Tier,
    analyze,
    analyze_groups,
    analyze_periods,
    analyze_records,
    draw_sample,
    open_study,
    read_records,
    repeat_draw,
    save_study,
    write_report,
)
from anchorcrc_core.model.draw_record import read_draw
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.presentation.elements.blocks import Place
from anchorcrc_core.presentation.sections import sections
from anchorcrc_core.saved.link import from_query, to_query
from anchorcrc_core.saved.study_file import from_json, to_json
from tests.released.test_pins import assert_holds
from tests.support import (
    FIVE_YEARS,
    FOUR_TIERS,
    HOSTILE,
    RECORD_FILES,
    SAVED_VERSION_1,
    SAVED_VERSION_2,
    SAVED_VERSION_3,
    TWO_SITES,
    codes,
)


def test_version_1_opens_whole():
    study = open_study(SAVED_VERSION_1)
    result = study.result
    assert (result.counts, result.headline.low, result.headline.high) == (CRISP, 121, 198)
    assert (result.settings.known_ppv, result.settings.draws, result.settings.seed) == (
        0.8,
        50_000,
        7,
    )
    assert study.labels == Labels(
        "Récidives 2013–2015", "recurrences", "patients", "hospital reports", "record abstraction"
    )
    assert study.plan == Plan(Design(1000, 0.1, 0.54, 0.72, cost_per_review=40), 250, "neyman")
    assert study.pinned == (Plan(Design(5000, 0.02, 0.9, 0.5, confidence_level=0.9), 500),)
    assert codes(result) == {"non_response"}


def test_version_2_opens_whole():
    study = open_study(SAVED_VERSION_2)
    result, settings = study.result, study.result.settings
    assert list(result.periods["2020"].data.tiers) == FOUR_TIERS
    assert (result.periods["2021"].counts, result.periods["2021"].data.not_found) == (CRISP, 16)
    assert (result.periods["2022"].counts, result.data.rounds) == (TWO_SITES["North"], (300, 324))
    assert (settings.headline, settings.reference, settings.threshold) == ("auto", "2021", 200)
    assert (settings.review_sensitivity, settings.review_specificity) == ((89, 95), 0.99)
    assert (study.labels.outcome, study.plan.sample_size) == ("recurrences", 250)
    assert "non_response" in codes(result)


def test_version_3_opens_whole():
    study, kept = open_study(SAVED_VERSION_3), json.loads(SAVED_VERSION_3.read_text())
    data = study.result.data
    assert (data.drawn, data.progress.by_reviewer[0].unsure, data.is_interim) == (120, 1, True)
    assert (study.draw.seed, study.draw.target, study.draw.assignment.reviewers) == (
        7,
        150,
        ("A", "B"),
    )
    saved = json.loads(to_json(study))
    assert_holds(saved, kept | {"saved_by": saved["saved_by"], "format_version": 4}, "")


def test_saving_again_keeps_every_input():
    released = json.loads(SAVED_VERSION_2.read_text())
    saved = json.loads(to_json(open_study(SAVED_VERSION_2)))
    added = {
        "format_version": 4,
        "entries": None,
        "as_read": [],
        "corrections": None,
        "draw": None,
        "no_overlap": False,
        "columns": None,
        "review": None,
        "stopped": False,
        "closed": None,
        "list_changes": None,
        "subgroups": None,
        "streams": None,
        "settings": released["settings"] | dict.fromkeys(["standard", "reference_levels", "per"]),
    }
    assert saved | {"saved_by": None} == released | {"saved_by": None} | added


def test_version_1_with_groups_opens_whole():
    result = open_study(SAVED_VERSION_1.with_name("version-1-groups.json")).result
    assert {label: group.counts for label, group in result.groups.items()} == TWO_SITES
    assert result.headline.estimate == pytest.approx(152)
    assert (result.settings.sampling, result.settings.imputation) == ("by_signal", "all_signals")


@pytest.mark.parametrize(
    "result",
    [
        analyze(CRISP, confidence_level=0.9, rng=2**53 - 1, draws=999),
        analyze_groups(TWO_SITES, draws=999),
        analyze_periods(FIVE_YEARS, reference="2021", draws=100),
        analyze(FOUR_TIERS, headline="guaranteed"),
        analyze(CRISP, not_found=(2, 14), threshold=200, review_sensitivity=(89, 95), draws=100),
    ],
)
def test_saving_and_opening_gives_the_identical_result(tmp_path, result):
    study = Study(result, Labels(HOSTILE), Plan(Design.from_counts(CRISP), 99))
    save_study(study, tmp_path / "saved.json")
    opened = open_study(tmp_path / "saved.json")
    assert opened.result.to_dict() == result.to_dict()
    assert (opened.labels, opened.plan) == (study.labels, study.plan)


def test_a_result_without_a_seed_cannot_be_saved():
    with pytest.raises(InputError, match="cannot be repeated"):
        to_json(Study(analyze(CRISP, draws=100, rng=np.random.default_rng())))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"format_version": 1', '"format_version": 5', "newer anchorcrc"),
        ('"n3": 3', '"n3": -3', "n3"),
        ('"n3": 3,', "", "“n3” is missing"),
        ('"n3": 3,', '"n3": 3, "n3": 4,', "damaged"),
        ('"seed": 7', '"seed": null', "no seed"),
        ('"seed": 7', '"seed": 7, "colour": 1', "“colour” does not belong"),
        ("]\n}", "", "cut short"),
    ],
)
def test_a_damaged_or_newer_file_says_so(old, new, cause):
    with pytest.raises(InputError, match=cause):
        from_json(SAVED_VERSION_1.read_text().replace(old, new).encode())


@settings(max_examples=300)
@given(
    st.data(),
    st.sampled_from(sorted(SAVED_VERSION_1.parent.glob("version-?.json"))),
    st.sampled_from([None, True, -1, 1e400, "x", [], [1], {}, {"a": 1}]),
)
def test_no_damage_escapes_as_another_error(data, file, junk):
    parent = content = json.loads(file.read_text())
    content["settings"]["draws"] = 100
    while True:
        key = data.draw(st.sampled_from(list(parent) if isinstance(parent, dict) else [0]))
        if not (parent[key] and isinstance(parent[key], dict | list)) or data.draw(st.booleans()):
            break
        parent = parent[key]
    parent[key] = junk
    with suppress(InputError):
        study = from_json(json.dumps(content).encode())
        assert all(section.blocks for section in sections(study, Place.TERMINAL))
        table = study.analysis.table_results.get("2021", study.result)
        assert table.data.population == CRISP.population or file >= SAVED_VERSION_3


def test_an_oversized_file_record_or_link_is_called_too_large(tmp_path):
    padded = SAVED_VERSION_2.read_bytes() + b" " * 11_000_000
    with pytest.raises(InputError, match="too large"):
        from_json(padded)
    packed = base64.urlsafe_b64encode(zlib.compress(padded)).decode()
    with pytest.raises(InputError, match="too large"):
        from_query({"analysis": [packed], "v": ["2"]})
    (tmp_path / "draw.json").write_text(
        draw_sample(100, 5, seed=1).record_json() + " " * 11_000_000
    )
    with pytest.raises(InputError, match="too large"):
        repeat_draw(tmp_path / "draw.json", 100)


def test_a_study_saves_and_opens_before_it_has_a_result(tmp_path):
    plan, labels = Plan(Design(2000, 0.1, 0.5, 0.7), 345), Labels("Strokes")
    draw = read_draw(draw_sample(2000, 345, seed=1).record)
    pending = replace(StudyCounts.one([Tier("all", 0, 0, 1655, pending=345)]), draw=draw)
    for study in (Study(plan=plan), Study(None, labels, plan, draw=draw), Study(counts=pending)):
        save_study(study, tmp_path / "saved.json")
        assert open_study(tmp_path / "saved.json") == study == from_query(parse_qs(to_query(study)))
        assert study.result is None
    with pytest.raises(InputError, match="no reviewed charts yet"):
        write_report(Study(counts=pending), tmp_path / "report.html")


def test_pending_charts_count_as_not_sampled():
    waiting = [replace(tier, not_sampled=tier.not_sampled - 9, pending=9) for tier in FOUR_TIERS]
    result = from_json(to_json(Study(analyze(waiting))).encode()).result
    assert (result.data.pending, result.data.drawn, result.data.population) == (36, 236, 4028)
    assert result.headline == analyze(FOUR_TIERS).headline


def test_how_the_files_were_read_is_saved():
    records = read_records(RECORD_FILES / "clean.csv", signal="signal", result="review", id="id")
    columns = from_json(to_json(Study(analyze_records(records))).encode()).counts.imported.columns
    assert (columns.id, columns.signals, columns.result) == ("id", ("signal",), "review")


@pytest.mark.parametrize(
    ("edit", "about"),
    [
        (lambda review: review["by_tier"][0].update(unsure=100), "the charts in all"),
        (lambda review: review["by_tier"][0].update(read=20, pending=0), "the charts in all"),
        (lambda review: review["by_tier"][0].update(name="not signalled"), "the charts of a tier"),
        (lambda review: review["by_reviewer"][0].update(read=500), "a reviewer's charts"),
        (lambda review: review["two_readings"].update(both=500), "the charts read twice"),
        (lambda review: review.update(unsettled=50), "the unsettled disagreements"),
    ],
)
def test_a_review_that_contradicts_the_counts_is_refused(edit, about):
    content = json.loads(SAVED_VERSION_3.read_text())
    edit(content["review"])
    with pytest.raises(InputError, match=f"contradicts its counts, about {about}"):
        from_json(json.dumps(content).encode())
