"""Each format gives the same people, as the program that wrote it shows them."""

import gzip
import io
import re
import zipfile

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from anchorcrc_core import InputError, UnknownValuesError, read_records
from anchorcrc_core.files.sheets import limits
from tests.files.building import (
    COLUMNS,
    COUNTS,
    HEADER,
    binary_workbook,
    frame,
    open_document,
    people,
    text,
    workbook,
    zipped,
)
from tests.support import RECORD_FILES, codes

ROWS = [HEADER, *people()]
R_ROWS = [[n, str(bool(s)).upper(), "NA" if r is None else r] for n, s, r in people()]
WORKBOOKS = {
    "ods": open_document,
    "xlsb": binary_workbook,
    "xlsx": lambda rows, hidden=(): workbook(
        rows, lambda sheet: [setattr(sheet.row_dimensions[i + 1], "hidden", True) for i in hidden]
    ),
}
FORMS = {
    "ods": lambda: open_document(ROWS),
    "xlsb": lambda: binary_workbook(ROWS),
    "parquet": lambda: frame().assign(unused=[[1, 2]] * 48).to_parquet(),
    "zip": lambda: zipped({"a/x.csv": text(ROWS), "__MACOSX/._x.csv": "?"}),
    "zipped workbook": lambda: zipped({"x.xlsx": workbook(ROWS)}),
    "gz": lambda: gzip.compress(text(ROWS).encode()),
    "null": lambda: text([[("NULL" if c is None else c) for c in row] for row in ROWS]),
    "row names": lambda: text([HEADER, *([i, *r] for i, r in enumerate(R_ROWS))], delimiter="\t"),
    "spaces": lambda: '"id" "signal" "review"\n' + text(R_ROWS, delimiter=" "),
    "last blank left out": lambda: text([[c for c in row if c is not None] for row in ROWS]),
    "ending separator": lambda: text([HEADER, *([*row, None] for row in people())]),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_form_reads_without_a_question(load, form):
    records = load(FORMS[form](), id="id")
    assert (records.counts, records.warnings) == (COUNTS, ())


@pytest.mark.parametrize("compress", [False, True])
def test_spss_with_value_labels(tmp_path, compress):
    table = frame().assign(signal=lambda f: f.signal + 1)
    labels = {"signal": {1: "No", 2: "Yes"}}
    pyreadstat.write_sav(table, tmp_path / "x", variable_value_labels=labels, compress=compress)
    assert read_records(tmp_path / "x", id="id", **COLUMNS).counts == COUNTS


def test_an_impossible_date_or_a_legacy_letter_in_an_unused_column(tmp_path, load):
    table = frame().assign(seen=1e15, town="OrlXans")
    pyreadstat.write_dta(table, tmp_path / "x.dta", variable_format={"seen": "%td"})
    assert read_records(tmp_path / "x.dta", **COLUMNS).counts == COUNTS
    pyreadstat.write_xport(table, tmp_path / "x.xpt")
    assert load((tmp_path / "x.xpt").read_bytes().replace(b"OrlX", b"Orl\xe9")).counts == COUNTS


@pytest.mark.parametrize(
    "write", [pyreadstat.write_xport, pyreadstat.write_sav, pyreadstat.write_dta]
)
def test_a_file_cut_short_is_named(tmp_path, load, write):
    write(frame(), tmp_path / "whole")
    with pytest.raises(InputError, match="cut short"):
        load((tmp_path / "whole").read_bytes()[:-163])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (frame().to_html(), "web page"),
        (text(people()), "no header row"),
        (zipped({"a.csv": "x", "b.csv": "y"}), "no table of people.*“a.csv” has no records"),
        (gzip.compress(text(ROWS).encode())[:-20], "cut short"),
        (frame().to_parquet()[:-20], "cut short"),
        ("group,n1,n2,n3,n4,n5,n6\nA,1,2,3,4,5,6\n", "--counts or read_counts"),
    ],
    ids=["html", "no header", "two files", "cut gz", "cut parquet", "counts"],
)
def test_what_cannot_be_read_is_named(load, content, cause):
    with pytest.raises(InputError, match=cause):
        load(content)


def test_the_size_limit_holds_once_unpacked(load, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 2**20)
    with pytest.raises(InputError, match="more than the limit of 1 MB"):
        load(gzip.compress(b"0" * 2**21))


def test_a_merged_value_holds_for_all_its_rows(load):
    rows = sorted(people(), key=lambda row: -row[1])
    rows.insert(21, [None, 0, None])

    def merge(sheet):
        sheet.merge_cells("B2:B13")
        sheet.merge_cells("A22:A23")

    records = load(workbook([HEADER, *rows], merge), id="id")
    assert (records.counts, records.warnings) == (COUNTS, ())


@pytest.mark.parametrize("build", [open_document, binary_workbook])
def test_a_merged_value_holds_in_the_other_formats_too(load, build):
    rows = sorted(people(), key=lambda row: -row[1])
    rows[1:12] = ([person, None, result] for person, _, result in rows[1:12])
    assert load(build([HEADER, *rows], merged=[(1, 12, 1)]), id="id").counts == COUNTS


def test_a_header_on_two_rows(load):
    head = [["id", "Signals", None, "review"], [None, "ward", "lab", None]]
    rows = [[n, s * (n % 2), s * (1 - n % 2), r] for n, s, r in people()]
    content = workbook([*head, *rows], lambda sheet: sheet.merge_cells("B1:C1"))
    assert load(content, id="id", signal=["ward", "lab"]).counts == COUNTS


@pytest.mark.parametrize("kind", WORKBOOKS)
def test_hidden_rows_are_asked_about(load, kind):
    content = WORKBOOKS[kind]([*ROWS, [2001, 1, 1], [2002, 1, None]], hidden=(49, 50))
    (notice,) = load(content).warnings
    assert (notice.code, "rows 50, 51" in notice.message) == ("hidden_rows", True)
    skipped, counted = (load(content, hidden_rows=answer) for answer in ("skip", "count"))
    assert (skipped.counts, counted.counts.population) == (COUNTS, 50)
    assert skipped.warnings == counted.warnings == ()


def test_a_hidden_sheet_is_passed_over(load):
    def add_current(old):
        current = old.parent.create_sheet("current")
        for row in ROWS:
            current.append(row)
        old.parent.active, old.sheet_state = 1, "hidden"

    records = load(workbook([*ROWS, [2001, 1, 1]], add_current))
    assert (records.counts, records.warnings) == (COUNTS, ())


def with_prefixes(content):
    """The same workbook, with a namespace prefix and with a cell's type before its place."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    parts = {name: archive.read(name).decode() for name in archive.namelist()}
    xml = parts["xl/worksheets/sheet1.xml"].replace("xmlns=", "xmlns:x=")
    xml = re.sub(r'<c (r="\w+") (t="\w+")', r"<c \2 \1", xml)
    return zipped(parts | {"xl/worksheets/sheet1.xml": re.sub(r"<(/?)(?=\w)", r"<\1x:", xml)})


@pytest.mark.parametrize("write", [lambda rows: with_prefixes(workbook(rows)), binary_workbook])
def test_an_error_cell_is_a_value_to_map_and_never_any_value(load, write):
    content = write([HEADER, *([n, s or "#N/A", r] for n, s, r in people())])
    with pytest.raises(UnknownValuesError) as caught:
        load(content, values={"signal": {"*": True}})
    assert caught.value.values == {"signal": {"#n/a": 36}}
    assert load(content, values={"signal": {"#N/A": False}}).counts == COUNTS


def test_two_sheets_are_linked(saved):
    def add_reports(main):
        reports = main.parent.create_sheet("reports")
        for row in [["_parent_index", "signal"], *(row[:2] for row in people() if row[1])]:
            reports.append(row)

    path = saved(workbook([["_index", "review"], *([n, r] for n, _, r in people())], add_reports))
    options = {"id": ["_index", "_parent_index"], "result": "review", "sheet": ["Sheet", "reports"]}
    for records in (
        read_records(path, signal="signal", **options),
        read_records([path, path], signal="signal", **options),
        read_records(path, signal_lists=path, **options),
    ):
        assert (records.counts, records.warnings) == (COUNTS, ())


def test_ids_are_judged_by_how_they_were_stored(load, tmp_path):
    def with_ids(first):
        return [HEADER, *people(first)]

    assert load(workbook(with_ids(10**14)), id="id").counts == COUNTS
    assert load(text(with_ids(4 * 10**15 + 1)), id="id").counts == COUNTS
    frame().assign(id=lambda f: (f.id + 2**24).astype(np.float32)).to_stata(tmp_path / "x.dta")
    doubles = frame().assign(id=lambda f: f.id + 2.0**53)
    for lost in (
        workbook(with_ids(4 * 10**15)),
        (tmp_path / "x.dta").read_bytes(),
        doubles.to_parquet(),
    ):
        with pytest.raises(InputError, match="too long to be held exactly"):
            load(lost, id="id")
    with pytest.raises(InputError, match="rounded by a spreadsheet"):
        load(text([HEADER, *([4 * 10**15 + 70 * n, s, r] for n, s, r in people())]), id="id")


def test_an_exact_1e05_is_the_id_100000(saved):
    reviews = pd.DataFrame([[n, r] for n, _, r in people(99_990)], columns=["id", "review"])
    listed = saved("id\n99999\n1e+05\n100001\n")
    records = read_records(reviews, id="id", result="review", signal_lists=listed)
    assert (records.data.population, records.signals, codes(records)) == (48, 3, set())


@pytest.mark.parametrize("rounded", ["1.23457E+11", "1.00001e+06", "4e+15"])
def test_an_id_rounded_as_text_is_refused(load, rounded):
    with pytest.raises(InputError, match=r"rounded by a spreadsheet.*row 50"):
        load(text([*ROWS, [rounded, 0, None]]), id="id")


def test_an_old_workbook_shows_its_hidden_rows_and_errors_too():
    path, options = RECORD_FILES / "hidden-row.xls", {"values": {"signal": {"#N/A": False}}}
    with pytest.raises(UnknownValuesError, match="#n/a"):
        read_records(path, **COLUMNS)
    assert codes(read_records(path, **COLUMNS, **options)) == {"hidden_rows"}
    assert read_records(path, hidden_rows="skip", **COLUMNS, **options).counts == COUNTS


def test_a_stray_windows_letter_or_padding_does_not_split_a_group(load):
    content = text([[*HEADER, "site"], *([*row, "Orléans"] for row in people())]).encode()
    content = content.replace("é".encode(), b"\xe9", 1).replace(b"ans", b"ans\0\0", 2)
    assert load(content, group="site").groups == {"Orléans": COUNTS}
