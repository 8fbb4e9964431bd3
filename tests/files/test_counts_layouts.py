"""Synthetic counts in the layouts that people use, and rows that hold the same people."""

import numpy as np
import pytest

from anchorcrc_core import (
    CellCounts,
    InputError,
    analyze,
    analyze_groups,
    open_study,
    read_counts,
    read_records,
    save_study,
)
from anchorcrc_core.cli import main
from anchorcrc_core.model.overlap import first_overlap
from anchorcrc_core.model.study_counts import StudyCounts
from tests.support import codes

SIX = "n1,n2,n3,n4,n5,n6"
TOWNS = np.array(
    [
        (14, 17, 6, 166, 66, 763),
        (20, 12, 8, 160, 90, 710),
        (30, 10, 9, 151, 130, 670),
        (11, 9, 7, 173, 50, 750),
    ]
)
A, B, C, D = TOWNS


@pytest.fixture
def saved(tmp_path):
    def saved(text):
        (tmp_path / "counts.csv").write_text(text)
        return tmp_path / "counts.csv"

    return saved


def as_text(rows, kind="site"):
    lines = (",".join([name, *map(str, cells)]) for name, cells in rows.items())
    return "\n".join([f"{kind},{SIX}", *lines])


def cells_of(data):
    return [table.cells.as_tuple() for table in data.tables]


def test_every_row_that_sums_others_is_named(saved):
    rows = {
        "Alder": A,
        "Birch": B,
        "Cedar": C,
        "Country": A + B + C + D,
        "Dale": D,
        "East": A + D,
        "West": B + C,
    }
    with pytest.raises(InputError) as refusal:
        read_counts(saved(as_text(rows)))
    named = [line.split("“")[1].split("”")[0] for line in str(refusal.value).splitlines()[1:-1]]
    assert named == ["Country", "East", "West"]


def test_a_total_with_a_few_more_people_than_its_parts_is_named(saved):
    rows = {"Under 65": A, "65+": B, "Everyone": A + B + (0, 0, 0, 0, 1, 2)}
    with pytest.raises(InputError, match="“Everyone” is nearly the sum"):
        read_counts(saved(as_text(rows)))


@pytest.mark.parametrize("bands", [3, 12])
def test_a_registry_that_is_cut_in_two_ways_is_named(saved, bands):
    rng = np.random.default_rng(0)
    parts = rng.poisson(A * rng.uniform(0.5, 2, (2, bands, 1)))
    rows = dict(zip("FM", parts.sum(axis=1), strict=True))
    rows |= {f"Band {i}": cells for i, cells in enumerate(parts.sum(axis=0))}
    with pytest.raises(InputError, match=r"“F”, “M” add up to the same counts as “Band 0”"):
        read_counts(saved(as_text(rows)))


@pytest.mark.parametrize("sites", [4, 9, 30])
def test_like_sites_with_a_fixed_size_and_sample_raise_no_question(sites):
    rng = np.random.default_rng(0)
    for _ in range(20):
        reviewed = rng.multinomial(100, [0.06, 0.04, 0.02, 0.88], sites)
        rest = rng.multinomial(900, [0.08, 0.92], sites)
        groups = {str(i): CellCounts(*row) for i, row in enumerate(np.hstack([reviewed, rest]))}
        assert first_overlap(StudyCounts.several(groups)) is None


def test_a_sum_by_chance_can_be_declared_and_stays_declared(saved, tmp_path, capsys):
    path = saved(as_text({"Alder": A, "Birch": B, "Elm": A + B}))
    assert main(["estimate", "--counts", str(path)]) == 2
    assert "--no-overlap" in capsys.readouterr().err
    assert main(["estimate", "--counts", str(path), "--no-overlap"]) == 0
    save_study(analyze(read_counts(path, no_overlap=True), draws=100), tmp_path / "s.json")
    result = open_study(tmp_path / "s.json").result
    assert (result.data.population, "rows_overlap" in codes(result)) == (2 * 2032, False)


def test_groups_given_in_python_are_questioned_too():
    groups = {"Alder": A, "Birch": B, "Both": A + B}
    assert "rows_overlap" in codes(
        analyze_groups({k: CellCounts(*v) for k, v in groups.items()}, draws=100)
    )


@pytest.mark.parametrize(
    "footer", ["\n,,,,,,\nRegistry extract,,,,,,", "\nSource: the registry,,,,,,"]
)
def test_a_note_under_the_table_is_passed_over(saved, footer):
    data = read_counts(saved(as_text({"Alder": A, "Birch": B}) + footer))
    assert cells_of(data) == [tuple(A), tuple(B)]


def test_a_last_site_without_counts_is_no_note(saved):
    with pytest.raises(InputError, match="Row 4: n1"):
        read_counts(saved(as_text({"Alder": A, "Birch": B}) + "\nCedar,,,,,,"))


def test_totals_beside_six_counts_are_checked(saved):
    text = f"{SIX},population,signals\n14,17,6,166,66,763,1032,"
    assert cells_of(read_counts(saved(text + "86"))) == [tuple(A)]
    with pytest.raises(InputError, match=r"signals .* is 87, but n1 to n6 make it 86"):
        read_counts(saved(text + "87"))


def wide(corner, *labels):
    lines = (f"n{i},{','.join(map(str, row))}" for i, row in enumerate(TOWNS[: len(labels)].T, 1))
    return "\n".join([",".join([corner, *labels]), *lines])


def test_cells_down_and_tables_across(saved):
    years = read_counts(saved(wide("cell", "2019", "2020", "2021")))
    assert (years.by, years.labels) == ("period", ("2019", "2020", "2021"))
    assert cells_of(years) == [tuple(A), tuple(B), tuple(C)]
    assert read_counts(saved(wide("site", "Alder", "Birch"))).by == "group"
    assert cells_of(read_counts(saved(wide("cell", "count")))) == [tuple(A)]
    with pytest.raises(InputError, match="Column 3: n1"):
        read_counts(saved(wide("cell", "2019", "2020").replace("14,20", "14,x")))
    with pytest.raises(InputError, match="write group if they add up"):
        read_counts(saved(wide("cell", "Alder", "Birch")))


FREQUENCIES = "signal,result,COUNT,PERCENT\n1,1,14,1.4\n1,0,6,.6\n0,1,17,1.6\n0,0,166,16\n"
UNSAMPLED = "1,,66,6.4\n0,,763,74\n"


def test_a_frequency_list_is_counts_and_never_records(saved):
    path = saved(FREQUENCIES + UNSAMPLED)
    assert cells_of(read_counts(path)) == [tuple(A)]
    with pytest.raises(InputError, match="holds counts in its column “COUNT”"):
        read_records(path, signal="signal", result="result")
    with pytest.raises(InputError, match="no row with an empty result"):
        read_counts(saved(FREQUENCIES))
    with pytest.raises(InputError, match="Row 8: signal is missing"):
        read_counts(saved(FREQUENCIES + UNSAMPLED + ",,9,1\n"))


def test_people_with_a_column_of_counts_are_still_people(saved):
    rows = "".join(f"P{i},{i % 2},{i % 3 % 2},{i + 2}\n" for i in range(6))
    records = read_records(
        saved("id,signal,result,count\n" + rows), signal="signal", result="result"
    )
    assert records.data.population == 6
