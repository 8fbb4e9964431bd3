import json
from dataclasses import astuple, replace
from io import BytesIO
from urllib.parse import parse_qs

import openpyxl
import pandas as pd
import pytest

from anchorcrc_core import (
    CRISP,
    CellCounts,
    InputError,
    Labels,
    Study,
    analyze,
    analyze_groups,
    analyze_periods,
    join_studies,
    open_study,
    save_study,
)
from anchorcrc_core.cli import main
from anchorcrc_core.joining.studies import taken_apart
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.presentation.elements.blocks import Place
from anchorcrc_core.presentation.result.methods_text import methods_in_full
from anchorcrc_core.presentation.result.python_code import reproducing_code
from anchorcrc_core.presentation.sections import sections
from anchorcrc_core.render.reports import build_report
from anchorcrc_core.saved.link import from_query, to_query
from anchorcrc_core.saved.study_file import from_json, to_dict, to_json
from tests.joining.studies import QUICK, from_table, registry, reviewed, with_charts
from tests.support import FOUR_TIERS, HOSTILE, ROOT, SAVED_VERSION_1, TWO_SITES, codes

NORTH, SOUTH = (analyze(cells, **QUICK) for cells in TWO_SITES.values())
BY_SIGNAL = analyze(CellCounts(40, 9, 10, 141, 50, 750), sampling="by_signal", **QUICK)
TIERS = analyze(FOUR_TIERS, **QUICK)


def stopped():
    return reviewed(3, 0.8, target=90, stopped=True)


def four_kinds():
    return {
        "2021": reviewed(1),
        "2022": stopped(),
        "2023": Study(BY_SIGNAL),
        "2024": reviewed(2, 0.6),
    }


def as_sites(studies):
    return dict(zip("ABCD", studies.values(), strict=False))


def said(study, code):
    return " ".join(each.message for each in study.result.warnings if each.code == code)


def in_rounds(tiers, **options):
    counts = StudyCounts.one(tiers)
    return analyze(replace(counts, rounds=(counts.drawn - 20, 20)), **QUICK, **options)


def test_sites_are_added_up_and_periods_are_not():
    sites = join_studies({"North": NORTH, "South": SOUTH}, by="group").result
    years = join_studies({"2022": SOUTH, "2020": NORTH}, by="period").result
    assert sites.headline.estimate == pytest.approx(52 + 100)
    assert years.headline is None
    assert years.trend.estimate == pytest.approx((100 / 2000 - 52 / 400) / 2)


@pytest.mark.parametrize("by", ["period", "group"])
def test_each_study_gives_what_it_gave_alone(by):
    studies = four_kinds() | {"2025": Study(TIERS)}
    studies = {f"Site {chr(65 + i)}": each for i, each in enumerate(studies.values())}
    for label, part in join_studies(studies, by=by).result.table_results.items():
        assert part.to_dict() == studies[label].result.to_dict() | {"subgroups": {}}


def test_a_period_keeps_its_subgroups_and_its_standardised_figure():
    years = {"2021": reviewed(1), "2022": reviewed(2)}
    result = join_studies(years, by="period").result
    for label, each in years.items():
        assert result.periods[label].to_dict() == each.result.to_dict()
    assert join_studies(years, by="period", standard="who").result.standardised_trend


def test_methods_and_warnings_tell_of_each_study():
    study = join_studies(four_kinds(), by="period")
    text = methods_in_full(study.result, study.labels)
    told = dict(zip(four_kinds(), text.split("\nIn 202")[1:], strict=False))
    assert "(seed 1," in told["2021"]
    assert "Of 10 charts read twice" in told["2021"]
    assert "remained unread when review stopped" in told["2022"]
    assert "We drew a random sample of 200, stratified by signal." in told["2023"]
    assert "had yet to be read" in told["2024"]
    assert said(study, "interim").startswith("In “2024”: This is an interim result")
    assert "“2022”" not in said(study, "interim")
    headings = [each.heading for each in sections(study, Place.REPORTS)]
    assert {"The review in 2022", "The review in 2024 (interim)"} <= set(headings)
    assert "How the files were read in 2021" in headings


def test_a_study_that_stopped_is_final_and_voids_the_guarantee():
    study = join_studies({"A": reviewed(1), "B": stopped()}, by="group", headline="guaranteed")
    assert study.counts.pending
    assert not study.counts.is_interim
    assert "review stopped" in said(study, "guarantee_does_not_apply")
    (flow,) = (each for each in sections(study, Place.MAIN) if each.key == "flow")
    last = list(map(astuple, flow.blocks[0].rows[-1]))
    assert sum(int(node[0]) for node in last if node[1] == "unsure") == 2
    assert "left unread" in {node[1] for node in last}


def test_steered_rounds_add_up_over_sites_but_not_over_periods():
    """Each study steered four tiers, and the correction is validated up to five."""
    accuracy = {"review_sensitivity": 0.95}
    other = [replace(tier, not_sampled=tier.not_sampled + 50) for tier in FOUR_TIERS]
    studies = {"A": in_rounds(FOUR_TIERS, **accuracy), "B": in_rounds(other, **accuracy)}
    sites, periods = (join_studies(studies, by=by).result for by in ("group", "period"))
    doubts = {"correction_declined", "rounds_over_many_tiers"}
    assert (sites.corrected, doubts - codes(sites)) == (None, set())
    assert not doubts & codes(periods)
    assert periods.periods["B"].corrected == studies["B"].corrected


def test_studies_with_groups_become_groups_within_periods():
    first = join_studies({"North": BY_SIGNAL, "South": reviewed(1)}, by="group")
    study = join_studies({"2021": first, "2022": analyze_groups(TWO_SITES, **QUICK)}, by="period")
    assert list(study.result.group_trends) == ["North", "South"]
    assert study.result.periods["2021"].to_dict() == first.result.to_dict()
    assert "In “2021”: In “North”" in said(study, "sampled_by_signal")
    assert from_json(to_json(study).encode()).counts == study.counts
    exec(reproducing_code(study.result), names := {})
    assert names["result"].periods["2021"].groups["North"].headline == BY_SIGNAL.headline


@pytest.mark.parametrize("by", ["period", "group"])
def test_it_is_saved_linked_and_exported_whole(by):
    studies = four_kinds() if by == "period" else as_sites(four_kinds())
    study = join_studies(studies | {HOSTILE: TIERS}, by=by)
    for again in from_json(to_json(study).encode()), from_query(parse_qs(to_query(study))):
        assert again.counts == study.counts
    exec(reproducing_code(study.result), names := {})
    assert [each.headline for each in names["result"].table_results.values()] == [
        each.headline for each in study.result.table_results.values()
    ]
    if by == "period":
        report = build_report(study, ".html").decode()
        assert ("The review in 2021" in report, "<script>alert" in report) == (True, False)
    else:
        book = openpyxl.load_workbook(BytesIO(build_report(study, ".xlsx")), read_only=True)
        assert {"Reading 1", "Reading 4"} <= set(book.sheetnames)
        assert ("sampling in C", "by_signal") in book["Methods"].values


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda studies: studies.pop("A"), "“A” is missing from its joined studies"),
        (lambda studies: studies["A"].update(counts=CRISP.to_dict()), "does not belong"),
        (lambda studies: studies["A"].update(sampling="x"), "The sampling of “A”"),
        (lambda studies: studies.update(B=studies["A"]), "contradicts its counts"),
    ],
)
def test_a_damaged_file_is_refused(damage, message):
    content = to_dict(join_studies({"A": reviewed(1), "B": SOUTH}, by="group"))
    damage(content["joined"]["studies"])
    with pytest.raises(InputError, match=message):
        from_json(json.dumps(content).encode())


def test_files_of_every_format_are_joined():
    files = {str(n): SAVED_VERSION_1.with_name(f"version-{n}.json") for n in (1, 4)}
    files["2"] = ROOT / "tests/released/files/saved-rounds.json"
    files["3"] = ROOT / "tests/released/files/1.2.0/saved-subgroups.json"
    study = join_studies(files, by="period", outcome="cases")
    for label, path in files.items():
        alone, part = open_study(path).result, study.result.periods[label]
        assert part.headline.estimate == alone.headline.estimate
        assert part.data.history == alone.data.history
        assert part.data.record_warnings == alone.data.record_warnings
    assert "more than" in methods_in_full(study.result, study.labels)  # As format 1 has it.


def test_the_sample_of_a_joined_file_opens():
    study = open_study(SAVED_VERSION_1.with_name("version-4-joined.json"))
    first, second = study.result.periods.values()
    assert (first.data.draw.seed, sum(first.review.progress.two_readings)) == (1, 10)
    assert second.settings.sampling == "by_signal"
    assert second.headline.estimate == pytest.approx(100 * 40 / 50 + 900 * 9 / 150)


@pytest.mark.parametrize(
    ("studies", "by", "message"),
    [
        ({"A": NORTH}, "group", "two studies or more"),
        ({"A": NORTH, "B": SOUTH}, "year", "period"),
        ({"A": NORTH, " a": SOUTH}, "group", "Two studies are labelled"),
        ({"A": NORTH, " ": SOUTH}, "group", "needs a short label"),
        ({"A": NORTH, "B": Study()}, "group", "“B” cannot be joined. .* no reviewed charts"),
        ({"A": NORTH, "B": "nowhere.json"}, "group", "“B” cannot be joined. Cannot read"),
        ({"A": NORTH, "B": CRISP}, "group", "must be a Study"),
        ({"A": NORTH, "B": NORTH}, "period", "“A” and “B” .* given twice"),
        ({"2021": NORTH, "2022": SOUTH}, "group", "look like different periods"),
        (
            {"A": NORTH, "B": analyze_periods(TWO_SITES, **QUICK)},
            "period",
            "periods in “B” already",
        ),
        ({"A": NORTH, "B": analyze_groups(TWO_SITES, **QUICK)}, "group", "groups in “B” already"),
        ({"A": NORTH, "B": analyze_groups(TWO_SITES, **QUICK)}, "period", "but not in “A”"),
    ],
)
def test_what_cannot_be_joined_is_refused_by_name(studies, by, message):
    with pytest.raises(InputError, match=message):
        join_studies(studies, by=by)


def test_two_stages_of_one_draw_are_refused():
    with pytest.raises(InputError, match="same draw"):
        join_studies({"2021": reviewed(2, 0.6), "2022": reviewed(2)}, by="period")


def test_a_shared_list_is_doubted_for_sites_and_a_shared_seed_for_periods():
    doubts = {"joined_same_list", "joined_same_seed"}

    def raised(other, by):
        return doubts & codes(join_studies({"A": reviewed(1), "B": other}, by=by).result)

    same_list, same_seed = reviewed(1, seed=2), reviewed(2)
    assert (raised(same_list, "group"), raised(same_list, "period")) == (
        {"joined_same_list"},
        set(),
    )
    pair = {"A": same_list, "B": same_seed}
    assert doubts & codes(join_studies(pair, by="period").result) == {"joined_same_seed"}
    assert not doubts & codes(join_studies(pair, by="group").result)


def test_settings_that_differ_are_named_unless_the_user_chooses():
    other = analyze(
        CRISP, confidence_level=0.9, review_sensitivity=0.9, review_specificity=0.99, **QUICK
    )
    studies = {"A": analyze(TWO_SITES["North"], review_sensitivity=0.9, **QUICK), "B": other}
    study = join_studies(studies, by="group")
    assert (study.settings.confidence_level, study.settings.accuracy) == (0.95, None)
    note = said(study, "joined_choices_differ")
    assert "confidence level from “0.9” to “0.95” in “B”" in note
    assert "review sensitivity from “0.9” to none in “A”, “B”" in note
    chosen = {"confidence_level": 0.8, "review_sensitivity": 0.9, "review_specificity": 0.98}
    assert not said(join_studies(studies, by="group", **chosen), "joined_choices_differ")
    with pytest.raises(InputError, match="keeps its own sampling"):
        join_studies(studies, by="group", sampling="simple")


def test_outcomes_that_differ_must_be_named():
    studies = {
        "A": Study(NORTH, Labels("One", "strokes")),
        "B": Study(SOUTH, Labels("Two", "falls")),
    }
    with pytest.raises(InputError, match="“strokes” in “A”, “falls” in “B”"):
        join_studies(studies, by="group")
    assert join_studies(studies, by="group", outcome="events").labels == Labels(
        "One; Two", "events"
    )


def test_subgroups_of_sites_equal_those_of_the_pooled_records():
    """One site writes in capitals, has finer bands and younger people, and lacks some ages."""
    one = registry(1, youngest=30)
    other = registry(2).assign(age=lambda t: t["age"].where(t.index % 50 > 0))
    shouting = other.assign(sex=other["sex"].str.upper()).rename(
        columns={"sex": "SEX", "age": "yrs"}
    )
    study = join_studies(
        {
            "A": from_table(one, subgroups=["sex", "clinic"], age="age", age_bands=[30, 50, 70]),
            "B": from_table(shouting, subgroups=["SEX"], age="yrs", age_bands=[20, 30, 40, 50, 60]),
        },
        by="group",
        standard="who",
    )
    both = pd.concat([one.assign(site="A"), other.assign(site="B")], ignore_index=True)
    reading = {"subgroups": ["sex"], "age": "age", "age_bands": [20, 30, 50], "group": "site"}
    joined, pooled = study.result, from_table(both, {"standard": "who"}, **reading).result
    assert joined.standardised == pooled.standardised
    assert joined.to_dict()["subgroups"] == pooled.to_dict()["subgroups"]
    assert joined.subgroups["age"]["50+"].people == (with_charts(both)["age"] >= 50).sum()
    assert "“clinic” were dropped" in said(study, "joined_subgroups_dropped")
    assert "20–29, 30–49, 50+" in said(study, "joined_age_bands")


def test_people_below_a_studys_first_band_keep_the_bands_from_reaching_down():
    bands = {"A": [20, 40, 60], "B": [30, 40, 60]}
    studies = {
        k: from_table(registry(i), age="age", age_bands=bands[k]) for i, k in enumerate("AB")
    }
    levels = join_studies(studies, by="group").result.subgroups["age"]
    assert list(levels) == ["under 40", "40–59", "60+"]
    assert levels["under 40"].people == sum((registry(i)["age"] < 40).sum() for i in (0, 1))


def test_ages_that_cannot_agree_are_dropped_with_their_standard_and_their_warnings():
    odd = registry(2).replace({"sex": {"Male": "M"}, "age": {33: 999}})
    odd.loc[:3, "sex"] = "Femalle"
    reading = {"settings": {"standard": "who"}, "subgroups": ["sex"], "age": "age"}
    studies = {
        "A": from_table(registry(1), age_bands=[20, 40, 60], **reading),
        "B": from_table(odd, age_bands=[20, 45, 65], **reading),
    }
    study = join_studies(studies, by="group")
    assert list(study.result.subgroups) == ["sex"]
    assert "“age”" in said(study, "joined_subgroups_dropped")
    assert "standard from “who” to none" in said(study, "joined_choices_differ")
    assert "“Male” in “A”; “Femalle”, “M” in “B”" in said(study, "joined_levels_differ")
    assert said(study, "levels_alike").startswith("In “B”: ")
    assert "ages_not_usable" in codes(studies["B"].result) - codes(study.result)


@pytest.mark.parametrize("by", ["period", "group"])
@pytest.mark.parametrize("second", [lambda: reviewed(2), lambda: BY_SIGNAL])
def test_a_joined_study_grows_as_if_all_had_been_joined_at_once(by, second):
    two, third = {"A": reviewed(1), "B": second()}, {"C": stopped()}
    grown = join_studies(taken_apart(join_studies(two, by=by)) | third, by=by)
    assert grown.counts == join_studies(two | third, by=by).counts


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    save_study(Study(NORTH, Labels(outcome="strokes")), "north.json")
    save_study(Study(SOUTH, Labels(outcome="falls")), "a=b.json")
    return lambda words: (main(["estimate", *words.split()]), *capsys.readouterr())


def test_the_command_joins_saves_and_reopens(run):
    both = "--{0}-study N=north.json --{0}-study S=a=b.json --outcome events --json"
    status, output, _ = run(both.format("group") + " --level 0.9 --save both.json")
    content = json.loads(output)
    assert (status, content["headline"]["estimate"]) == (0, pytest.approx(152))
    assert content["settings"]["confidence_level"] == 0.9
    assert json.loads(run("--open both.json --json")[1]) == content
    output = run(both.format("period") + " --period-order S,N")[1]
    assert json.loads(output)["trend"]["estimate"] == pytest.approx(0.13 - 0.05)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--period-study N=north.json --group-study S=a=b.json", "Give one source"),
        ("--group-study N=north.json --group-study S=a=b.json", "Use --outcome"),
        ("--group-study N=north.json --group-study N=a=b.json", "labelled “N”"),
        ("--group-study N=north.json --group-study S=a=b.json --save north.json", "north.json"),
    ],
)
def test_the_command_refuses(run, words, message):
    status, _, error = run(words)
    assert (status, message in error) == (2, True)
