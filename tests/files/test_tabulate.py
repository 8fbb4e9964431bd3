import pandas as pd
import pytest

from anchorcrc_core import CellCounts, InputError, analyze_records, read_records
from anchorcrc_core.files.formats import open_source
from anchorcrc_core.files.records.roles import guess_together
from tests.support import TWO_SITES, codes


@pytest.fixture
def read(tmp_path):
    def read(rows, header="id,signal,result", lists=(), **options):
        def write(name, lines):
            (tmp_path / name).write_text("\n".join(lines), encoding="utf-8")
            return tmp_path / name

        signal_lists = [write(f"list{i}.csv", ["id", *ids]) for i, ids in enumerate(lists)]
        columns = {name: name for name in header.split(",")}
        return read_records(
            write("main.csv", [header, *rows]), signal_lists=signal_lists, **columns, **options
        )

    return read


def test_conflicting_results_name_their_rows_and_not_the_id(read):
    with pytest.raises(
        InputError, match=r"conflicting review results: see rows 2, 5 of “main.csv”"
    ) as caught:
        read(["P771,1,yes", "P2,0,", "", "P771,0,no"])
    assert "P771" not in str(caught.value)


def test_more_people_than_the_registry_holds(read):
    with pytest.raises(InputError, match=r"3 people, but the registry size is 2.*row 4 of"):
        read(["1,1,1", "2,0,0", "3,0,"], population=2)


def test_non_response_and_results_outside_the_sample(read):
    records = read(["1,1,1,1", "2,1,,1", "3,0,1,0", "4,0,0,1"], "id,signal,result,sampled")
    assert records.counts == CellCounts(1, 0, 0, 1, 1, 1)
    assert codes(records) == {"non_response", "results_outside_sample"}
    assert codes(analyze_records(records, draws=100)) >= codes(records)


def test_one_two_coding_must_be_mapped_and_can_override_1(read):
    rows = ["1,2,yes", "2,1,later", "3,1,no"]
    with pytest.raises(
        InputError, match=r"“signal” has “2” \(1 row\).*“result” has “later” \(1 row\)"
    ):
        read(rows)
    values = {"signal": {1: False, 2: True}, "result": {"Later": None}}
    assert read(rows, values=values).counts == CellCounts(1, 0, 0, 1, 0, 1)


def test_a_column_of_identifiers_is_not_listed_in_the_message(read):
    with pytest.raises(InputError, match="100 different values") as caught:
        read([f"{i},name{i},1" for i in range(100)])
    assert "name" not in str(caught.value)


def test_ids_are_text_within_a_file(read):
    records = read(["007,1,1", "7,0,", "ab1,0,0", " AB1 ,1,"])
    assert records.counts == CellCounts(1, 0, 1, 0, 0, 1)
    assert codes(records) == {"ids_differ_by_zeros", "id_spellings_matched"}


def test_lost_zeros_are_not_matched_when_that_is_ambiguous(read):
    with pytest.raises(InputError, match="cannot be matched safely"):
        read(["7,1", "8,0"], "id,result", lists=[["007", "07"]], population=9)


def test_lists_that_share_no_id_are_questioned(read):
    records = read(["A-1,1", "A-2,0"], "id,result", lists=[["A1", "A3"]], population=9)
    assert "no_ids_in_common" in codes(records)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        *((f"{blank},1,1", "no ID in row 3") for blank in ("", "NULL", "#N/A")),
        ("1.2E+11,0,", "scientific"),
    ],
)
def test_an_unusable_id_is_an_error(read, row, cause):
    with pytest.raises(InputError, match=cause):
        read(["1,0,0", row])


def test_a_footnote_is_not_a_person(read):
    records = read(["1,1,1", "2,0,0", "3,0,", "4,0,", "", "Source: the registry"])
    assert (records.counts.population, codes(records)) == (4, {"notes_ignored"})
    listed = read(
        ["1,1", "9,0"], "id,result", lists=[["---", "1", "2", "3", "(3 rows)"]], population=9
    )
    assert listed.counts.signals == 3


def test_an_odd_first_row_is_questioned(read):
    ids = [str(i) for i in range(5, 20)]
    options = {"rows": ["5,1", "30,0"], "header": "id,result", "population": 99}
    assert codes(read(lists=[["V1", *ids]], **options)) == {"odd_id"}
    assert codes(read(lists=[ids], **options)) == set()


def test_a_code_for_a_missing_id_is_questioned(read):
    assert codes(read(["1,1,1", "2,0,0", *["99999,0,"] * 12])) == {"id_on_many_rows"}


def test_one_list_in_another_spelling_is_questioned(read):
    records = read(["1,1", "2,0"], "id,result", lists=[["1", "3"], ["H-1", "H-4"]], population=9)
    assert [n.message[:20] for n in records.warnings] == ["No ID in “list1.csv”"]


def test_signals_from_outside_the_registry_are_questioned(read):
    registry = ["1,1", "2,0", *(f"{i}," for i in range(3, 9))]
    assert codes(read(registry, "id,result", lists=[["1", "3"]])) == set()
    (notice,) = read(registry, "id,result", lists=[["1", "3", "77"]]).warnings
    assert notice.code == "ids_not_in_registry"
    assert "row 4 of “list0.csv”" in notice.message


def test_a_bare_list_of_the_registry_gives_its_size_and_is_no_stream():
    registry, review = pd.DataFrame({"id": range(9)}), pd.DataFrame({"id": [1, 2], "r": [1, 0]})
    stream, options = pd.DataFrame({"id": [1, 3]}), {"id": "id", "result": "r"}
    records = read_records([registry, review], signal_lists=[stream], **options)
    assert (records.counts, codes(records)) == (CellCounts(1, 0, 0, 1, 1, 6), set())
    with pytest.raises(InputError, match="give it as a signal list"):
        read_records([registry, review], signal_lists=[stream], population=50, **options)
    mistaken = read_records(review, signal_lists=[registry, stream], population=9, **options)
    assert "everyone_signalled" in codes(mistaken)
    guesses = guess_together(
        list(map(open_source, [registry, stream, review.rename(columns={"r": "result"})]))
    )
    assert [roles.all_signalled for roles in guesses] == [False, True, False]


def test_a_repeated_column_name_is_never_picked_silently(read):
    with pytest.raises(InputError, match=r"no column “signal”.*signal \(column 2\)"):
        read(["1,1,0,1"], "id,signal,signal,result")


def site_rows(listed_only=False):
    words = [(signal, result) for result in ("1", "0", "") for signal in "10"]
    return [
        f"{site}{cell}-{i},{','.join(words[cell])},{site.upper() if i % 2 else site + ' '}"
        for site, counts in TWO_SITES.items()
        for cell, n in enumerate(counts.as_tuple()[: 5 if listed_only else 6])
        for i in range(n)
    ]


def test_groups_ignore_case_and_give_the_summed_total(read):
    records = read(site_rows(), "id,signal,result,group")
    assert list(records.groups.values()) == list(TWO_SITES.values())
    assert analyze_records(records, draws=100).headline.estimate == pytest.approx(152)


def test_unlisted_people_need_group_sizes(read):
    rows, header = site_rows(listed_only=True), "id,signal,result,group"
    with pytest.raises(InputError, match="each group's size"):
        read(rows, header, population=2400)
    records = read(rows, header, population={"North": 400, "South": 2000})
    assert list(records.groups.values()) == list(TWO_SITES.values())


def test_group_problems(read):
    header = "id,signal,result,group"
    with pytest.raises(InputError, match="conflicting groups in “group”: see rows 2, 3"):
        read(["1,1,1,A", "1,1,1,B"], header)
    with pytest.raises(InputError, match="limit is 200 groups"):
        read([f"{i},0,0,g{i}" for i in range(201)], header)
    assert "missing_group" in codes(read(["1,1,1,A", "2,0,,"], header))
