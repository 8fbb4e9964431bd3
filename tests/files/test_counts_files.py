import json

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as some

from anchorcrc_core import CRISP, CellCounts, InputError, Tier, analyze, read_counts, read_records
from anchorcrc_core.cli import main
from anchorcrc_core.files.counts import counts_examples
from anchorcrc_core.files.counts.counts_rows import read_rows, table_rows, tier_rows
from anchorcrc_core.model.strata import TierTable
from anchorcrc_core.model.study_counts import StudyCounts
from tests.support import RECORD_FILES, TWO_SITES

SIX = "n1,n2,n3,n4,n5,n6"
NORTH, SOUTH, BOTH = "16,10,4,170,20,180", "2,3,3,92,95,1805", "18,13,7,262,115,1985"
SITES = f"group,{SIX}\nNorth,{NORTH}\nSouth,{SOUTH}\n"
TIERS = "tier,cases,non_cases,not_sampled"


@pytest.fixture
def saved(tmp_path):
    def saved(text, encoding="utf-8"):
        (tmp_path / "counts.csv").write_bytes(text.encode(encoding))
        return tmp_path / "counts.csv"

    return saved


@pytest.mark.parametrize(
    "text",
    [
        SITES,
        f"group,{SIX},Notes\nNorth,16,1e+01,4,170,20,180,checked twice\nSouth,{SOUTH},\n",
        "Site,n1,n2,n3,n4,Population,Signals\nNorth,16,10,4,170,400,40\nSouth,2,3,3,92,2000,100\n",
        f"group,{TIERS}\nNorth,signalled,16,4,20\nSouth,signalled,2,3,95\n"
        "North,Not_signaled,10,170,180\nSouth,not signalled,3,92,1805\n",
        "Our counts\n\nN6;N5;N4;N3;N2;N1;GROUP;\n180,0;20;170;4;10;16; North ;\n;;;;;;;\n"
        "1 805;95;92;3;3;2.0;South;\n",
        f',group,{SIX}\n0,North,{NORTH}\n1,South,2,3,3,92,95,"1,805"\n',
    ],
)
def test_every_shape_and_spelling_gives_the_same_sites(saved, text):
    counts = read_counts(saved(text))
    assert counts == StudyCounts.several(TWO_SITES)
    assert analyze(counts).headline.estimate == pytest.approx(152)


def test_one_row_is_the_papers_table_with_its_charts_not_found(saved):
    assert read_counts(saved(f"{SIX}\n14,17,3,166,66,763")) == StudyCounts.one(CRISP)
    text = f"{SIX},not_found_signalled,not found unsignalled\n14,17,3,166,66,763,2,14"
    assert read_counts(saved(text)).tiers == (
        Tier("signalled", 14, 3, not_sampled=64, not_found=2, signalled=True),
        Tier("not signalled", 17, 166, not_sampled=749, not_found=14, signalled=False),
    )


def test_tiers_take_their_side_from_the_column_or_the_name(saved):
    text = f"{TIERS},not_found,signalled\nA,1,2,3,4,Yes\nB,1,2,3,,0\nC,1,2,3,,\nUnsignalled,1,2,3,,"
    tiers = read_counts(saved(text)).tiers
    assert [tier.signalled for tier in tiers] == [True, False, None, False]
    assert [tier.size for tier in tiers] == [10, 6, 6, 6]


@pytest.mark.parametrize("kind", ["frame", "csv", "xlsx", "dta"])
def test_years_stored_as_decimals_read_as_years_in_their_given_order(tmp_path, kind):
    rows = [[2020, *TWO_SITES["North"].as_tuple()], [2019, *TWO_SITES["South"].as_tuple()]]
    source = frame = pd.DataFrame(rows, columns=["year", *SIX.split(",")], dtype=float)
    if kind != "frame":
        source = tmp_path / f"years.{kind}"
        {"csv": frame.to_csv, "xlsx": frame.to_excel, "dta": frame.set_index("year").to_stata}[
            kind
        ](source)
    counts = read_counts(source)
    assert (counts.by, counts.labels, counts.population) == ("period", ("2020", "2019"), 2400)


def test_every_bad_cell_is_named_by_row_and_column(saved):
    text = f"Title\ngroup,{SIX}\nA,1.5,2,3,4,5,1.029\n\nB,1,-2,,4,<5,6\n,1,2,3,4,5,6"
    with pytest.raises(InputError) as caught:
        read_counts(saved(text))
    named = [" ".join(line.split()[:3]) for line in str(caught.value).splitlines()[1:]]
    assert named == ["Row 3: n1", "Row 3: n6", "Row 5: n2", "Row 5: n3", "Row 5: n5", "Row 6: The"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"{SITES}TOTAL:,1,1,1,1,1,1", "Row 4: The group “TOTAL:” is named as a total"),
        (f"{SITES}Georgia,{BOTH}", "Row 4: The group “Georgia” is the sum of all"),
        (f"{SITES}Urban total,{BOTH}\nWest,{NORTH}", "Row 4: .* sum of “North”, “South”"),
        (f"{SITES},{BOTH}", "Row 4: The group is empty"),
        (f"{SITES}north,1,2,3,4,5,6", "Row 4: The group “north” is in row 2 too"),
        (f"period,{SIX}\n2019,{NORTH}\n2019.0,{SOUTH}", "Row 3: The period “2019” is in row 2"),
        (f'period,{SIX}\n2019,{NORTH}\n"2,019",{SOUTH}', "Row 3: The period “2019” is in row 2"),
        (f"{SITES}#REF!,1,2,3,4,5,6", "Row 4: .* stands for a missing value"),
        (f"{SITES}group,{SIX}", "Row 4: n1"),
        (f"{SIX}\n{NORTH}\n{SOUTH}", "2 rows, so it needs a column that labels them"),
        (f"clinic,{SIX}\nA,{NORTH}", "“clinic” is not known. If it labels the rows"),
        (f"Hospital,year,{SIX}\nA,2019,{NORTH}", "“Hospital” is not known.* call it group"),
        (f"site,year,sex,{SIX}\nA,2019,F,{NORTH}", "“sex” is not known.* join its text"),
        (f"{TIERS},not_fuond\nA,1,2,3,4", "“not_fuond” is not known. If it means not_found"),
        (f"{SIX},N1\n{NORTH},3", "“n1” is there twice"),
        (f"{SIX},\n{NORTH},3", "Column 7 has no name|more cells"),
        (f"site,group,{SIX}\nA,2019,{NORTH}", "both label the rows"),
        (f"{SIX},population\n{NORTH},401", "population .* is 401, but n1 to n6 make it 400"),
        ("n1,n2,n3,n4,n5\n1,2,3,4,5", "no column n6"),
        (f"{SIX}\n2,3,3,92,95,1,805", "more cells .* row 2"),
        (f"{SIX},notes\n2,3,3,92,95,1,805", "“notes” is not known"),
        (f"{TIERS},not_found\nA,1,2,3,\nB,1,2,3,\nC,1,2,3,157,", "Row 4 has a different number"),
        (f"{SIX}\n2,3,3,92,95,2E+05", "Row 2: n6"),
        (f"{TIERS},not_found\nA,4,146,3,057", "thousands separator"),
        ("n1;n2;n3;n4;n5;n6\n14,000;17,000;3,000;166,000;66,000;763,000", "may be decimals"),
        ("n1;n2;n3;n4;n5;n6\n14,5;17;3;166;66;763", "Row 2: n1 .* is “14,5”"),
        ("n1,n2,n3,n4,population,signals\n14,17,3,166,1029,8", "Row 2: signals does not fit"),
        ("n1,n2,n3,n4,population,signals\n14,17,3,166,99,83", "Row 2: population does not fit"),
        (f"{SIX},not_found_signalled\n{NORTH},21", "Row 2: not_found_signalled does not fit"),
        (f"{TIERS}\nA,1,2,3\nB,2,3,5\nEveryone,3,5,8", "Row 4: The tier “Everyone” is the sum"),
        (f"{TIERS}\nA,1,2,3\nA,2,3,5", "Row 3: The tier “A” is in row 2"),
        (f"group,{TIERS}\nX,A,1,2,3\nx,B,2,3,5", "Row 3: The group “x” is spelt “X” in row 2"),
        (f"group,{TIERS}\nX,A,1,2,3\n,B,2,3,5", "Row 3: The group is empty"),
        (f"{TIERS},signalled\nA,1,2,3,maybe", "Row 2: signalled is “maybe”"),
        (f"{TIERS},signalled\nsignalled,1,2,3,no", "but the tier is called"),
        (TIERS + "".join(f"\nT{i},1,2,3" for i in range(31)), "Row 32: .* more than 30 tiers"),
        (NORTH + "\n" + SOUTH, "no header that names counts"),
    ],
)
def test_what_could_be_miscounted_is_refused(saved, text, cause):
    with pytest.raises(InputError, match=cause):
        read_counts(saved(text))


def test_rows_that_only_resemble_a_total_are_read(saved):
    text = f"group,{SIX}\nTotal knee,{NORTH}\nTotal hip,{SOUTH}"
    assert read_counts(saved(text)).population == 2400
    assert read_counts(saved(f"group,{SIX}\nA,{NORTH}\nB,{NORTH}")).population == 800
    assert read_counts(saved(f"{TIERS}\nAll,1,2,3")).population == 6


def test_of_two_sheets_of_counts_one_must_be_named(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "two.xlsx") as book:
        for name, cells in TWO_SITES.items():
            pd.DataFrame([cells.to_dict()]).to_excel(book, sheet_name=name, index=False)
    assert read_counts(path, sheet="South").population == 2000
    for sheet, cause in ((None, "all hold counts"), ("West", "no sheet “West”")):
        with pytest.raises(InputError, match=cause):
            read_counts(path, sheet=sheet)


def test_hidden_rows_are_not_counted_unseen(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "filtered.xlsx", engine="xlsxwriter") as book:
        frame = pd.DataFrame(
            [cells.to_dict() for cells in TWO_SITES.values()], index=list(TWO_SITES)
        )
        frame.to_excel(book, sheet_name="Sites", index_label="site")
        book.sheets["Sites"].set_row(2, options={"hidden": True})
    with pytest.raises(InputError, match="rows are hidden"):
        read_counts(path)


def test_records_and_counts_are_told_apart(saved):
    with pytest.raises(InputError, match=r"looks like records.*--records"):
        read_counts(RECORD_FILES / "clean.csv")
    with pytest.raises(InputError, match=r"holds counts.*--counts"):
        read_records(saved(SITES), signal="n1", result="n2")
    staged = "id,n1,n2,n3,n4,signal,result\n1,0,1,0,0,1,1\n2,1,0,0,0,0,0"
    assert read_records(saved(staged), signal="signal", result="result").counts.population == 2


@given(some.tuples(*[some.integers(0, 10**6)] * 6), some.floats(0, 1))
def test_counts_come_back_from_their_rows_in_every_shape(counts, share):
    cells = CellCounts(*counts)
    table = TierTable.from_cells(cells, (int(share * cells.n5), int(share * cells.n6)))
    data = StudyCounts.several({"2019": table, "2020": CRISP}, "period")
    for shape, rows in (("cells", table_rows), ("totals", table_rows), ("tiers", tier_rows)):
        assert read_rows(dict(enumerate(rows(data))), shape, "period") == data


def test_the_synthetic_signals_double_while_the_prevalence_hardly_moves(saved):
    counts = read_counts(saved(counts_examples.synthetic_file()))
    first, *_, last = (table.cells for table in counts.tables)
    assert counts == counts_examples.synthetic_years()
    assert last.signals > 2 * first.signals
    assert analyze(last).headline.estimate / 12_800 == pytest.approx(0.105, abs=0.002)
    assert analyze(first).headline.estimate / 12_000 == pytest.approx(0.100, abs=0.002)


def test_the_command_reads_a_counts_file_and_never_overwrites_it(saved, capsys):
    path = str(saved(SITES.replace("North", "Łódź"), "cp1250"))
    assert main(["estimate", "--counts", path, "--encoding", "cp1250", "--json"]) == 0
    assert list(json.loads(capsys.readouterr().out)["groups"]) == ["Łódź", "South"]
    for more in (["--save", path], ["--group", "site"], NORTH.split(",")):
        assert main(["estimate", "--counts", path, *more]) == 2
