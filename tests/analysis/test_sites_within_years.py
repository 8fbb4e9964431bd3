import numpy as np
import pandas as pd
import pytest

from anchorcrc_core import (
    InputError,
    Study,
    Tier,
    analyze,
    analyze_groups,
    analyze_periods,
    analyze_records,
    read_counts,
    read_records,
)
from anchorcrc_core.presentation.result.python_code import reproducing_code
from anchorcrc_core.render.reports import SUFFIXES, build_report
from anchorcrc_core.saved.study_file import from_json, to_json
from tests.render.reports.reading import text_of
from tests.support import FOUR_TIERS, codes

ROWS = pd.DataFrame(
    [
        ("N", 2022, 20, 12, 8, 160, 90, 710),
        ("N", 2019, 14, 17, 6, 166, 66, 763),
        ("S", 2019, 30, 10, 9, 151, 130, 670),
        ("S", 2020, 11, 9, 7, 173, 50, 750),
        ("N", 2020, 25, 14, 5, 156, 80, 720),
        ("S", 2022, 6, 4, 7, 183, 40, 760),
    ],
    columns=["site", "year", "n1", "n2", "n3", "n4", "n5", "n6"],
)
BY_HAND = ROWS.eval(
    "cases = (n1 + n3 + n5) * n1 / (n1 + n3) + (n2 + n4 + n6) * n2 / (n2 + n4)"
).eval("people = n1 + n2 + n3 + n4 + n5 + n6")


@pytest.fixture(scope="module")
def result():
    return analyze(read_counts(ROWS), draws=200)


def test_each_period_has_its_total_and_each_site_its_trend(result):
    years = BY_HAND.groupby("year")[["cases", "people"]].sum()
    assert [each.headline.estimate for each in result.periods.values()] == pytest.approx(
        list(years.cases)
    )
    assert result.trend.estimate == pytest.approx(
        np.polyfit(years.index, years.cases / years.people, 1)[0]
    )
    for site, own in BY_HAND.groupby("site"):
        slope = np.polyfit(own.year, own.cases / own.people, 1)[0]
        assert result.to_dict()["group_trends"][site]["estimate"] == pytest.approx(slope)


def test_a_period_is_analysed_as_its_groups_would_be_alone():
    years = {
        "2020": {"A": FOUR_TIERS, "B": [*FOUR_TIERS[:3], Tier("Both", 0, 0, 30, signalled=True)]},
        "2021": {"A": FOUR_TIERS},
    }
    result = analyze_periods(years, draws=200, review_sensitivity=0.9)
    assert (
        result.periods["2020"].to_dict()
        == analyze_groups(years["2020"], draws=200, review_sensitivity=0.9).to_dict()
    )
    assert (result.group_trends["B"], "groups_change_over_time" in codes(result)) == (None, True)


def test_records_give_the_same_even_if_people_move(result):
    kinds = [(1, "yes"), (0, "yes"), (1, "no"), (0, "no"), (1, ""), (0, "")]
    rows = [
        (site, year, *kind)
        for site, year, *ns in ROWS.itertuples(index=False)
        for kind, n in zip(kinds, ns, strict=True)
        for _ in range(n)
    ]
    people = pd.DataFrame(rows, columns=["site", "year", "signal", "result"]).sample(
        frac=1, random_state=0
    )
    people["id"] = people.groupby("year").cumcount()
    records = read_records(
        people,
        id="id",
        signal="signal",
        result="result",
        group="site",
        period="year",
        subgroups="site",
    )
    found = analyze_records(records, draws=200)
    assert {k: each.data.tables for k, each in found.periods.items()} == {
        k: tuple(each.groups[site].data.tables[0] for site in "NS")
        for k, each in result.periods.items()
    }
    assert found.periods["2020"].subgroups["site"]["S"].cases.estimate == pytest.approx(
        BY_HAND.cases[3]
    )
    assert "reviews_reused" not in codes(found)


def test_age_bands_within_years_have_a_standardised_trend():
    rows = ROWS.replace({"site": {"N": "<65", "S": "65+"}})
    shares = BY_HAND.eval("share = cases / people").pivot(
        index="year", columns="site", values="share"
    )
    slope = np.polyfit(shares.index, shares @ [0.93, 0.07], 1)[0]
    assert analyze(
        read_counts(rows), standard="segi", draws=200
    ).standardised_trend.estimate == pytest.approx(slope)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (("N", 2019, 1, 1, 1, 1, 1, 1), "group “N” is in row 2 too"),
        (("n", 2021, 1, 1, 1, 1, 1, 1), "spelt “N”"),
        (("", 2021, 1, 1, 1, 1, 1, 1), "group is empty"),
        (("Both", 2019, 44, 27, 15, 317, 196, 1433), "counted twice"),
    ],
)
def test_bad_rows_are_named(row, cause):
    with pytest.raises(InputError, match=cause):
        read_counts(pd.concat([ROWS, pd.DataFrame([row], columns=ROWS.columns)], ignore_index=True))


def test_it_is_saved_and_its_code_repeats_it(result):
    assert from_json(to_json(Study(result)).encode()).result.to_dict() == result.to_dict()
    exec(reproducing_code(result), again := {})
    assert again["result"].to_dict() == result.to_dict()


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_it_is_exported(result, suffix):
    text = text_of(build_report(Study(result), suffix), suffix)
    assert "Prevalence fell in S; shows no clear trend in N" in text
    assert "2019: S" in text
