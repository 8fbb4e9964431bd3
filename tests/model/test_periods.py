import numpy as np
import pandas as pd
import pytest

from anchorcrc_core import (
    CellCounts,
    Labels,
    analyze,
    analyze_periods,
    analyze_records,
    read_counts,
    read_records,
    review_more,
)
from anchorcrc_core.model.periods import read_timeline
from anchorcrc_core.presentation.result.result_sections import answer_block

# Each from the earliest to the latest, with the steps between them as a calendar has them.
CLEAR = [
    ("2019|2020|2022", "year", [0, 1, 3]),
    ("2018/19|2019/20|2021/22", "year", [0, 1, 3]),
    ("1998-99|1999-00|2000-01", "year", [0, 1, 2]),
    ("2009-10|2010-11|2011-12", "year", [0, 1, 2]),
    ("2018–2019|2019–2020", "year", [0, 1]),
    ("18/19|19/20", "year", [0, 1]),
    ("FY2019|FY2020|FY2023", "year", [0, 1, 4]),
    ("FY99|FY 00", "year", [0, 1]),
    ("2010-2014|2015-2019", "year", [0, 5]),
    ("2019|2020*|2021 (provisional)", "year", [0, 1, 2]),
    ("H2 2020|2021 H1", "year", [0, 0.5]),
    ("Q4 2020|Q1 2021|Q3 2021", "quarter", [0, 1, 3]),
    ("2020Q4|2021-Q1|2Q21|Quarter 3, 2021", "quarter", [0, 1, 2, 3]),
    ("2018/19 Q4|2019/20 Q1", "quarter", [0, 1]),
    ("Q3|Q4|Q1", "quarter", [0, 1, 2]),
    ("2020-11|2020-12|2021-02", "month", [0, 1, 3]),
    ("2001-03|2001-04|2001-05", "month", [0, 1, 2]),
    ("202011|202012|202101", "month", [0, 1, 2]),
    ("12/2020|1/2021", "month", [0, 1]),
    ("12.2020|01.2021", "month", [0, 1]),
    ("Sept 2020|December 2020|Jan-21|2021M02", "month", [0, 3, 4, 5]),
    ("Nov|Dec|Jan|Feb", "month", [0, 1, 2, 3]),
    ("January|June|December", "month", [0, 5, 11]),
    ("Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec|Jan|Feb|Mar", "month", list(range(12))),
    ("2020-W52|2020-W53|2021-W1|2021-W10", "week", [0, 1, 2, 11]),
    ("Week 52 2021|Week 1 2022", "week", [0, 1]),
    ("W1|W2|W10|W11", "week", [0, 1, 9, 10]),
    ("2019-12-31|2020-12-31|2022-12-31", "year", [0, 1, 3]),
    ("2020-12-31|2021-03-31|2021-06-30", "quarter", [0, 1, 2]),
    ("2020-12-01 00:00:00|2021-01-01 00:00:00", "month", [0, 1]),
    ("28 Dec 2020|Jan 4, 2021|18JAN2021", "week", [0, 1, 3]),
    ("30/12/2020|02/01/2021", "day", [0, 3]),
    ("12/30/2020|01/02/2021", "day", [0, 3]),
    ("01/01/2020|01/01/2021", "year", [0, 1]),
    ("1|6|12", "label", [0, 5, 11]),
    ("1|2|3|4", "label", [0, 1, 2, 3]),
    ("-1|0.5|100", "label", [0, 1.5, 101]),
]


def steps(timeline):
    return [place - min(timeline.places) for place in timeline.places]


@pytest.mark.parametrize("direction", [1, -1], ids=["oldest first", "newest first"])
@pytest.mark.parametrize(("labels", "unit", "expected"), CLEAR, ids=[row[0] for row in CLEAR])
def test_usual_spellings_are_placed_without_a_question(labels, unit, expected, direction):
    timeline = read_timeline(labels.split("|")[::direction])
    assert (timeline.unit, steps(timeline), timeline.doubt) == (unit, expected[::direction], "")


@pytest.mark.parametrize(
    ("labels", "unit", "expected", "doubt"),
    [
        ("W1|W10|W11|W2", "week", [0, 9, 10, 1], ""),
        ("Apr|Feb|Jan|Mar", "month", [3, 1, 0, 2], ""),
        ("3|1|2", "label", [2, 0, 1], ""),
        ("before|during|after", "period", [0, 1, 2], ""),
        ("Wave 1|Wave 3", "period", [0, 1], ""),
        ("Wave 10|Wave 2", "period", [0, 1], "order given"),
        ("Spring 2021|Autumn 2020", "period", [0, 1], "order given"),
        ("11|12|1|2", "month", [0, 1, 2, 3], "across New Year"),
        ("51|52|1", "week", [0, 1, 2], "across New Year"),
        ("1|2|11|12", "label", [0, 1, 10, 11], "plain numbers"),
        ("3|4|1|2", "label", [2, 3, 0, 1], "plain numbers"),
        ("Dec|Feb|Jan|Nov", "month", [1, 3, 2, 0], "across New Year"),
        ("Jan|Feb|Nov|Dec", "month", [0, 1, 10, 11], "of one year"),
        ("201819|201920", "year", [0, 1], "fiscal years"),
        ("01/03/2021|01/04/2021", "month", [0, 1], "the day first"),
        ("03/01/2021|04/01/2021", "month", [0, 1], "the month first"),
        ("Jan 14|Jan 21", "month", [0, 84], "two digits"),
    ],
)
def test_an_order_in_doubt_says_how_it_was_read(labels, unit, expected, doubt):
    timeline = read_timeline(labels.split("|"))
    assert (timeline.unit, steps(timeline)) == (unit, expected)
    assert doubt in timeline.doubt if doubt else not timeline.doubt


RISING = [
    CellCounts(14, 17, 6, 166, 66, 763),
    CellCounts(20, 12, 8, 160, 90, 710),
    CellCounts(30, 10, 9, 151, 130, 670),
    CellCounts(40, 10, 10, 140, 160, 640),
]
PREVALENCES = [
    (c.signals * c.n1 / (c.n1 + c.n3) + c.unsignalled * c.n2 / (c.n2 + c.n4)) / c.population
    for c in RISING
]


def test_fiscal_years_listed_newest_first_rise_and_keep_their_reference():
    years = ["2018/19", "2019/20", "2020/21", "2021/22"]
    result = analyze_periods(dict(zip(years[::-1], RISING[::-1], strict=True)), draws=100)
    assert result.trend.estimate == pytest.approx(np.polyfit(range(4), PREVALENCES, 1)[0])
    assert result.to_dict()["trend"]["unit"] == "year"
    assert (list(result.periods), result.reference, result.data.timeline.doubt) == (
        years,
        "2021/22",
        "",
    )
    sentence = answer_block(result, Labels()).sentence
    assert "rose from 2018/19 to 2021/22: +2.7 percentage points a year" in sentence
    latest = review_more(analyze(RISING[-1], draws=100), 100)
    assert review_more(result, 100).split == latest.split


def test_a_doubt_is_asked_and_labels_without_a_time_say_so():
    months = analyze_periods(dict(zip(["11", "12", "1", "2"], RISING, strict=True)), draws=100)
    (question,) = (each for each in months.warnings if each.code == "period_order_unsure")
    assert "months across New Year, from the earliest: “11”, “12”, “1”, “2”" in question.message
    stages = analyze_periods({"pilot": RISING[0], "main": RISING[3]}, draws=100)
    assert "in the order given" in answer_block(stages, Labels()).sentence


def test_counts_and_records_give_one_trend():
    periods = dict(
        zip(["Q1 2021", "Q3 2020", "Q4 2020"], [RISING[i] for i in (2, 0, 1)], strict=True)
    )
    rows = [[label, *cells.as_tuple()] for label, cells in periods.items()]
    counts = read_counts(pd.DataFrame(rows, columns=["period", *RISING[0].to_dict()]))
    people = pd.DataFrame(
        {"when": label, "flag": 1 - cell % 2, "chart": (1, 0, None)[cell // 2]}
        for label, cells in periods.items()
        for cell, count in enumerate(cells.as_tuple())
        for _ in range(count)
    )
    records = read_records(people, signal="flag", result="chart", period="when")
    slope = np.polyfit(range(3), PREVALENCES[:3], 1)[0]
    for result in analyze(counts, draws=100), analyze_records(records, draws=100):
        assert (result.trend.estimate, result.trend.unit) == (pytest.approx(slope), "quarter")
