import json

import pytest

from anchorcrc_core import (
    CRISP,
    InputError,
    Study,
    analyze,
    analyze_periods,
    open_study,
    save_study,
    write_report,
)
from anchorcrc_core.cli import main
from anchorcrc_core.presentation.elements.blocks import Place
from anchorcrc_core.presentation.sections import sections
from anchorcrc_core.render.reports import SUFFIXES, build_report
from anchorcrc_core.saved.study_file import from_json, to_json
from tests.render.reports.reading import cells, text_of
from tests.subgroups.registries import BY_SEX_AND_AGE, CELLS, analysed, people
from tests.support import FIVE_YEARS, HOSTILE


def section(result, key):
    return next(each for each in sections(Study(result), ~Place(0)) if each.key == key)


@pytest.fixture(scope="module")
def result():
    return analysed(people(CELLS | {("Other", 0, 999): (4, 1, 42)}), standard="us2000")


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_every_export_has_the_table_the_charts_and_what_was_done(result, suffix):
    text = text_of(build_report(Study(result), suffix), suffix).replace("\u00a0", " ")
    for part in (
        "Female",
        "320 (255 to 408)",
        "Other †",
        "Prevalence by sex",
        "US 2000",
    ):
        assert part in text
    assert ("Prevalence by age" in text) == (suffix != ".pptx")  # Slides chart one column unasked.
    assert "12.0% (10.0% to 14.6%)" in text
    assert "47 of the people in the registry had no usable age" in text
    assert "P0" not in text


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_report_can_go_without_raw_counts(result, suffix):
    report = build_report(Study(result, subgroup_counts=False), suffix)
    text = text_of(report, suffix)
    assert "12.3% (9.8% to 15.7%)" in text
    assert not any(count in text for count in ("2,603", "2603", "320 (", "47 of the", "47 rows"))
    assert suffix != ".xlsx" or not {2603, 216} & {cell.value for cell in cells(report)}


def test_small_counts_are_pointed_out_before_they_leave(result, tmp_path, recwarn):
    write_report(Study(result, subgroup_counts=False), tmp_path / "bare.html")
    save_study(analyze(CRISP, draws=100), tmp_path / "plain.json")
    assert not recwarn
    for write, name in ((write_report, "report.html"), (save_study, "study.json")):
        with pytest.warns(UserWarning, match="counts of 1 to 10"):
            write(result, tmp_path / name)
    assert open_study(tmp_path / "study.json").result.to_dict() == result.to_dict()


@pytest.mark.parametrize(
    ("old", "new"),
    [("0 0 0 0 1 22", "0 0 0 1 1 22"), ("0 0 0 0 1 22", "0 0 7 0 1 22"), ("0 1 22", "x")],
)
def test_saved_cells_that_do_not_fit_are_refused(result, old, new):
    text = to_json(Study(result))
    assert old in text
    with pytest.raises(InputError, match="damaged"):
        from_json(text.replace(old, new, 1).encode())


def test_an_unreliable_level_is_in_no_finding(result):
    assert result.subgroups["sex"].comparisons["Other"].prevalence_difference.low > 0
    men = result.subgroups["sex"].comparisons["Male"]
    crude, standardised = (
        [f"{100 * value:+.1f}".replace("-", "−") for value in vars(each).values()]
        for each in (men.prevalence_difference, men.standardised_difference)
    )
    assert section(result, "subgroup-1").finding == (
        "Prevalence is higher in Male than in Female: {} percentage points (95% interval {} to {}). "
        "Standardised for age, the difference is {} ({} to {}).".format(*crude, *standardised)
    )


def test_age_is_not_said_to_explain_a_difference_that_was_never_standardised():
    all_of_one_age = {("Other", 0, 70): (30, 70, 300)}
    result = analysed(people(CELLS | all_of_one_age), standard="us2000")
    assert not result.subgroups["sex"]["Other"].standardised
    assert section(result, "subgroup-1").finding == (
        "Compared with Female, prevalence is higher in Male and Other. After standardising for "
        "age, it is not clearly different in Male; the rest could not be standardised."
    )


def test_a_signal_that_misses_one_groups_cases_is_a_finding():
    found = {("F", 1, 50): (90, 10, 300), ("F", 0, 50): (2, 198, 600)}
    missed = {("M", 1, 50): (18, 2, 60), ("M", 0, 50): (72, 208, 840)}
    result = analysed(people(found | missed), {"subgroups": "sex"})
    assert section(result, "subgroup_accuracy").finding == (
        f"We estimate that Stream 1 caught 20.0% of cases in sex M, but {360 / 368:.1%} in sex F."
    )


@pytest.mark.parametrize(("cases", "is_stated"), [(1, False), (9, False), (10, True)])
def test_a_finding_about_sensitivity_needs_cases_and_not_only_reviews(cases, is_stated):
    found = {("F", 1, 50): (90, 10, 300), ("F", 0, 50): (2, 198, 600)}
    missed = {("M", 1, 50): (0, 3, 0), ("M", 0, 50): (cases, 200 - cases, 600)}
    result = analysed(people(found | missed), {"subgroups": "sex"})
    assert result.subgroups["sex"]["M"].reliable
    assert ("caught 0.0% of cases" in section(result, "subgroup_accuracy").finding) == is_stated


def test_the_methods_give_the_standard_the_ages_and_whose_addition_it_is(result):
    words = section(result, "methods_in_full").blocks[0].words
    for fact in (
        "US 2000 standard population, for ages 20 and over",
        "20–39, 40–59 and 60+",
        "rescaled",
    ):
        assert fact in words
    assert "Subgroups by sex and age were estimated" in words


def test_a_standardised_figure_that_leaves_the_young_out_names_its_ages():
    everyone = analysed(standard="who")
    older = analysed(reading=BY_SEX_AND_AGE | {"age_bands": [40, 60]}, standard="who")
    assert section(everyone, "subgroups").blocks[0].header[-1] == "Age-standardised"
    table = section(older, "subgroups").blocks[0]
    assert table.header[-1] == "Age-standardised, ages 40 and over"
    assert "prevalence at ages 40 and over is" in section(older, "standardised").finding
    assert "too few reviews" not in table.note


def test_a_level_without_a_standardised_figure_is_explained(result):
    assert "too few reviews" in section(result, "subgroups").blocks[0].note


def test_the_table_names_each_set_of_bands_once():
    note = section(analysed(standard="us2000"), "subgroups").blocks[0].note
    assert "in the bands 20–39, 40–59 and 60+." in note
    # The 20 reviews of each sex at 80 fill a band only together.
    oldest = {(sex, 0, 85): (2, 18, 200) for sex in ("Female", "Male")}
    reading = BY_SEX_AND_AGE | {"age_bands": [20, 40, 60, 80]}
    result = analysed(people(CELLS | oldest), reading, standard="us2000")
    assert (
        "20–39, 40–59, 60–79 and 80+ for all; 20–39, 40–59 and 60+ for sex."
        in section(result, "subgroups").blocks[0].note
    )


def test_with_a_review_that_errs_they_are_labelled_as_uncorrected():
    result = analysed(standard="who", review_sensitivity=0.9)
    for key in ("subgroups", "subgroup-1", "standardised", "subgroup_comparisons"):
        assert section(result, key).heading.endswith("(uncorrected)")


def test_prevalence_can_be_per_thousand():
    result = analysed(standard="us2000", per=1000)
    assert "(145.7 per 1,000)" in section(result, "answer").finding
    table = section(result, "subgroups").blocks[0]
    assert (table.header[4], table.rows[3][4]) == ("Prevalence per 1,000", "171.0 (140.0 to 211.6)")
    assert section(result, "subgroup-1").blocks[0].rows[2].high == pytest.approx(511 / 2.415)
    years = analyze_periods(FIVE_YEARS, draws=100, per=100_000)
    assert (
        f"{1e5 * years.trend.estimate:+.1f} per 100,000 a year".replace("-", "−")
        in section(years, "answer").finding
    )
    assert "%" not in "".join(section(years, "estimates").blocks[0].rows[0][6:8])


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_columns_name_and_levels_stay_text(suffix):
    frame = people().replace({"sex": {"Male": HOSTILE}}).rename(columns={"sex": "<b>=sex"})
    text = text_of(build_report(Study(analysed(frame, {"subgroups": "<b>=sex"})), suffix), suffix)
    assert "<script>alert(1)</script> =1+1" in text
    assert "<b>=sex" in text


def test_the_command_line(tmp_path, capsys):
    people().to_csv(path := tmp_path / "people.csv", index=False)
    flags = [
        "--signal=signal",
        "--result=result",
        "--subgroup=sex",
        "--age=age",
        "--age-bands=20,40,60",
        "--draws=100",
    ]
    assert (
        main(
            [
                "estimate",
                f"--records={path}",
                *flags,
                "--standard=us2000",
                "--json",
                f"--save={tmp_path}/s.json",
            ]
        )
        == 0
    )
    printed = capsys.readouterr()
    assert json.loads(printed.out)["standardised"]["estimate"] == pytest.approx(0.1197444)
    assert "counts of 1 to 10" in printed.err
    assert (
        main(
            [
                "estimate",
                f"--open={tmp_path}/s.json",
                "--standard=20:1,40:1,60:1",
                "--reference-levels=sex=Male",
            ]
        )
        == 0
    )
    assert "the study's own weights" in capsys.readouterr().out
