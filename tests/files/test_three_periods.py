"""Counts stay with their period. Two periods cannot show it: their swap is its own inverse."""

from itertools import permutations

import pandas as pd
import pytest

from anchorcrc_core import analyze_records, read_records

# n1 to n6. By hand, the estimates are 20 × 4/5 + 60 × 2/10, 12 × 1/4 + 90 × 3/9 and 30 × 5/6 + 40 × 1/8.
CELLS = [(4, 2, 1, 8, 15, 50), (1, 3, 3, 6, 8, 81), (5, 1, 1, 7, 24, 32)]
ESTIMATES = [28, 33, 30]
SIGNAL_AND_RESULT = [(1, "yes"), (0, "yes"), (1, "no"), (0, "no"), (1, ""), (0, "")]
# Each in order of time. Sorted as text, all but the first are rotated.
LABELS = [
    ("2021", "2022", "2023"),
    ("Q3 2020", "Q4 2020", "Q1 2021"),
    ("Oct 2020", "Dec 2020", "Jan 2021"),
    ("week 8", "week 9", "week 10"),
]
COLUMNS = {"id": "id", "signal": "signal", "result": "review", "period": "when"}


def records_of(labels, order):
    rows = [
        (*person, labels[i])
        for i in order
        for person, count in zip(SIGNAL_AND_RESULT, CELLS[i], strict=True)
        for _ in range(count)
    ]
    table = pd.DataFrame(rows, columns=["signal", "review", "when"])
    return table.assign(id=[f"P{i}" for i in range(len(table))])


def cells_by_period(data):
    return {label: table.paper_cells.as_tuple() for label, table in data.items()}


@pytest.mark.parametrize("order", list(permutations(range(3))), ids=str)
@pytest.mark.parametrize("labels", LABELS, ids=lambda labels: labels[0])
def test_records_are_counted_under_their_own_period(labels, order):
    records = read_records(records_of(labels, order), **COLUMNS)
    assert cells_by_period(records.data) == dict(zip(labels, CELLS, strict=True))


@pytest.mark.parametrize("labels", LABELS, ids=lambda labels: labels[0])
def test_the_unlisted_and_the_estimates_stay_with_their_period(labels):
    table = records_of(labels, (1, 2, 0))
    listed = table[(table.signal == 1) | (table.review != "")]
    sizes = {labels[i]: sum(CELLS[i]) for i in (2, 0, 1)}
    records = read_records(listed, population=sizes, **COLUMNS)
    assert cells_by_period(records.data) == dict(zip(labels, CELLS, strict=True))
    periods = analyze_records(records).table_results
    assert [periods[label].headline.estimate for label in labels] == pytest.approx(ESTIMATES)
