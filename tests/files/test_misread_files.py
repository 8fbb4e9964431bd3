"""Files that look right in a spreadsheet, but hold something else: read right, or named."""

import datetime
import io

import pytest
import xlsxwriter

from anchorcrc_core import (
    InputError,
    UnknownValuesError,
    analyze_records,
    read_counts,
    read_records,
)
from tests.files.building import (
    COUNTS,
    HEADER,
    binary_workbook,
    open_document,
    people,
    rewritten,
    text,
    workbook,
)
from tests.support import RECORD_FILES, codes

COUNTS_HEADER = ["site", "n1", "n2", "n3", "n4", "n5", "n6"]
NORTH, SOUTH = ["North", 14, 17, 6, 166, 66, 763], ["South", 20, 12, 8, 160, 90, 710]


def sites(column=1, value=14):
    return [COUNTS_HEADER, [*NORTH[:column], value, *NORTH[column + 1 :]], SOUTH]


def written(rows, change=lambda book, sheet: None, script=1, **options):
    """As XlsxWriter saves it. The second of a pair of texts is raised, or lowered if ``script`` is 2."""
    with xlsxwriter.Workbook(output := io.BytesIO(), options) as book:
        sheet, raised = book.add_worksheet(), book.add_format({"font_script": script})
        for i, row in enumerate(rows):
            for j, cell in enumerate(row):
                if isinstance(cell, tuple):
                    sheet.write_rich_string(i, j, cell[0], raised, cell[1])
                else:
                    sheet.write(i, j, cell)
        change(book, sheet)
    return output.getvalue()


MARKED = {
    "shared string": lambda: written(sites(1, ("14", "1"))),
    "inline string": lambda: written(sites(1, ("14", "1")), constant_memory=True),
    "two marks": lambda: written(sites(1, ("1", "1,234"))),
    "letter": lambda: written(sites(1, ("14", "A)"))),
    "xlsb": lambda: binary_workbook(sites(1, ("14", "1"))),
    "xls": (RECORD_FILES / "footnote.xls").read_bytes,
    "ods": (RECORD_FILES / "footnote.ods").read_bytes,
    "character": lambda: text(sites(1, "14¹")),
    "character before": lambda: text(sites(1, "²14")),
    "character in a workbook": lambda: written(sites(1, "14 ⁽²⁾")),
}


@pytest.mark.parametrize("form", MARKED)
def test_a_count_with_a_footnote_mark_is_named(saved, form):
    with pytest.raises(InputError, match=r"“n1” has a number with a superscript.* row 2 "):
        read_counts(saved(MARKED[form]()))


def test_a_year_with_a_footnote_mark_is_named(saved):
    rows = [["year", *COUNTS_HEADER[1:]], [2019, *NORTH[1:]], [("2020", "1"), *SOUTH[1:]]]
    with pytest.raises(InputError, match=r"“year” has a number with a superscript.* row 3 "):
        read_counts(saved(written(rows)))


@pytest.mark.parametrize(
    ("column", "value"), [(0, ("1003", "2")), (0, "P1003ᵃ"), (1, "¹"), (2, ("1", "1"))]
)
def test_a_persons_cell_with_a_footnote_mark_is_named(load, column, value):
    rows = [HEADER, *people()]
    rows[3][column] = value
    with pytest.raises(InputError, match=rf"“{HEADER[column]}” has .* superscript.* row 4 "):
        load(written(rows), id="id")


@pytest.mark.parametrize("label", ["30 kg/m²", "1ˢᵗ", "2ⁿᵈ line", "WBC > 4×10⁹", "¹⁸F-FDG", "1º"])
def test_units_and_ordinals_are_not_marks(saved, label):
    assert read_counts(saved(text(sites(0, label)))).labels == (label, "South")


def test_other_formatting_and_unused_marks_change_nothing(load, saved):
    rows = [["site", *(("n", str(i)) for i in range(1, 7))], *sites(1, ("1", "4"))[1:]]
    for inline in (False, True):
        assert (
            read_counts(saved(written(rows, script=2, constant_memory=inline))).population == 2032
        )
    rows = [[*HEADER, "dose"], *([*row, ("10", "3")] for row in people())]
    records = load(written(rows), id="id")
    assert (records.counts, records.warnings) == (COUNTS, ())


@pytest.mark.parametrize("mode", ["auto", "manual"])
def test_a_count_that_was_never_calculated_is_not_zero(saved, mode):
    content = written(sites(5, "=97-B2-C2"), lambda book, _: book.set_calc_mode(mode))
    with pytest.raises(
        InputError, match=r"“n5” has formulas that were never calculated, in row 2 "
    ):
        read_counts(saved(content))


def test_an_open_documents_formula_without_a_result_is_not_blank(load):
    formula = '<table:table-cell table:formula="of:=1"/>'
    content = rewritten(open_document([HEADER, *people()]), "<table:table-cell/>", formula)
    with pytest.raises(UnknownValuesError, match="never calculated"):
        load(content)


@pytest.mark.parametrize("column", ["id", "signal", "review", "site"])
def test_records_that_were_never_calculated_are_named(load, column):
    rows = [[*HEADER, "site"], *([*row, "North"] for row in people())]
    for row in rows[1:]:
        row[rows[0].index(column)] = "=Z1"
    with pytest.raises(InputError, match=r"formulas.* never calculated.* Open the workbook"):
        load(written(rows), id="id", group="site")


def test_a_calculated_zero_is_zero(saved):
    def with_results(_, sheet):
        sheet.write_formula("D2", "=20-B2-6", None, 0)
        sheet.write_formula("F2", "=97-B2-C2", None, 66)

    only_zero = written(sites(3, "=20-B2-6"))
    saved_by_excel = rewritten(only_zero, ' fullCalcOnLoad="1"', "")
    for content in (written(sites(), with_results), saved_by_excel):
        assert read_counts(saved(content)).tables[0].cells.as_tuple() == (14, 17, 0, 166, 66, 763)


def test_an_uncalculated_total_or_unused_column_changes_nothing(load):
    rows = [[*HEADER, "age"], *([*row, "=2020-Z1"] for row in people()), ["Total", "=SUM(B2:B49)"]]
    assert load(written(rows), id="id").counts == COUNTS


def coloured(rows, column):
    """With one column's answers as colours alone."""

    def paint(book, sheet):
        fills = [book.add_format({"bg_color": colour}) for colour in ("red", "green")]
        for i, row in enumerate(rows[1:], start=1):
            if row[column] is not None:
                sheet.write_blank(i, column, None, fills[row[column]])

    return written(rows, paint)


REGISTRY = text([HEADER[:2], *(row[:2] for row in people())])
SAMPLE = [[n, r] for n, _, r in people() if r is not None]
LINKED = {"id": "id", "signal": "signal", "result": "review"}


@pytest.mark.parametrize("as_csv", [False, True])
def test_a_worksheet_marked_by_colour_is_named(saved, as_csv):
    rows = [["id", "review"], *SAMPLE]
    content = text([rows[0], *([n, ""] for n, _ in SAMPLE)]) if as_csv else coloured(rows, 1)
    with pytest.raises(InputError, match=r"“review” of “sample” is empty\. Colours.* not read"):
        read_records([saved(REGISTRY), saved(content, "sample")], **LINKED)


def test_one_table_marked_by_colour_is_named(load):
    content = coloured([HEADER, *people()], 2)
    with pytest.raises(InputError, match=r"“review” of “records” is empty\. Colours"):
        analyze_records(load(content))
    assert "empty_column" in codes(load(content, values={"review": {"": False}}))
    (notice,) = load(coloured([HEADER, *people()], 1)).warnings
    assert (notice.code, "“signal”" in notice.message) == ("empty_column", True)


def test_a_second_worksheet_marked_by_colour_is_asked_about(saved):
    first = saved(written([["id", "review"], *SAMPLE[:10]]), "first")
    second = saved(coloured([["id", "review"], *SAMPLE[10:]], 1), "second")
    notice = read_records([saved(REGISTRY), first, second], **LINKED).warnings[0]
    assert (notice.code, "“second”" in notice.message) == ("empty_column", True)


def test_an_empty_column_is_ordinary_if_the_answers_are_elsewhere(saved):
    registry = written([[*HEADER, "lab"], *(row[:2] for row in people())])
    files = [saved(registry), saved(written([["id", "review"], *SAMPLE]), "sample")]
    records = read_records(files, **LINKED | {"signal": ["signal", "lab"]})
    assert (records.counts, records.warnings) == (COUNTS, ())


def with_ids(name):
    return [HEADER, *([name(i), s, r] for i, (_, s, r) in enumerate(people(), start=1))]


DATES = [
    *(datetime.date(2026, 1, 5), datetime.datetime(2026, 1, 5), datetime.time(1, 5), 46027),
    *("5-Jan", "05-janv", "05. Mai", "Jan-45", "Jan 45", "5-Jan-26", "1月5日"),
    *("1/5/2026", "1/5/26", "05.01.2026", "2026-01-05", "2026-01-05 00:00:00"),
]


@pytest.mark.parametrize("date", DATES, ids=str)
def test_an_id_that_became_a_date_is_named(saved, load, date):
    rows = with_ids(lambda i: f"13-{i}")
    listed = saved(workbook([["id"], ["13-1"], ["13-2"], [date], ["13-4"]]), "list")
    with pytest.raises(InputError, match="row 4 of “list” are dates"):
        load(text(rows), id="id", signal_lists=listed)
    rows[3][0] = date
    for write in (workbook, text):
        with pytest.raises(InputError, match="row 4 of “records” are dates"):
            load(write(rows), id="id")


def test_a_file_of_nothing_but_dates_is_judged_by_the_others(saved, load):
    content = text(with_ids(lambda i: f"{i % 24 + 1}-{('Jan', 'Feb')[i > 24]}"))
    assert codes(load(content, id="id")) == {"ids_are_dates"}
    with pytest.raises(InputError, match="are dates"):
        load(content, id="id", signal_lists=saved("id\n1-1\n1-2\n", "list"))


@pytest.mark.parametrize(
    "name",
    [
        lambda i: f"1-{i}",
        lambda i: f"2020-01-{i:02}",
        lambda i: f"MAR-{i}",
        lambda i: f"{('Mar', 'Lyon')[i % 2]}-{i}",
        lambda i: 46000 + i if i % 2 else f"P{i}",
    ],
)
def test_ids_that_only_resemble_dates_are_read(load, name):
    records = load(text(with_ids(name)), id="id")
    assert (records.counts, records.warnings) == (COUNTS, ())


def from_r(header, separator="\t", quote='"', names=range(1, 49)):
    """As write.table(x, na = "") writes a table whose column "note" is all NA."""
    lines = [[f"{quote}{name}{quote}" for name in header]]
    for name, (n, s, r) in zip(names, people(), strict=True):
        cells = {
            "id": n,
            "female": n % 2,
            "arm": n % 2,
            "signal": s,
            "review": "" if r is None else r,
            "note": "",
        }
        lines.append([f"{quote}{name}{quote}", *(str(cells[column]) for column in header)])
    return "".join(separator.join(line) + "\n" for line in lines)


WITH_NOTE = ["id", "arm", "signal", "review", "note"]
ROW_NAMES = {
    "tabs": from_r(WITH_NOTE),
    "commas": from_r(WITH_NOTE, ","),
    "windows": from_r(WITH_NOTE, ";").replace("\n", "\r\n"),
    "no quotes": from_r([*HEADER, "note"], quote=""),
    "no quotes, with sex": from_r(["id", "female", *WITH_NOTE[2:]], quote=""),
    "blank rows": from_r(WITH_NOTE) + " \n\t\t\t\t\t\n" * 9,
    "no ID": from_r(["signal", "review", "note"], quote=""),
    "a subset": from_r([*HEADER, "note"], names=range(7, 103, 2)),
    "words": from_r([*HEADER, "note"], names=[f"P{i}" for i in range(48)]),
}


@pytest.mark.parametrize("form", ROW_NAMES)
def test_row_names_and_a_blank_last_column(load, form):
    records = load(ROW_NAMES[form])
    assert (records.counts, records.warnings) == (COUNTS, ())


@pytest.mark.parametrize(
    "content",
    [
        from_r(WITH_NOTE, quote=""),
        from_r(["id", "female", *WITH_NOTE[2:]], ",", ""),
        from_r(WITH_NOTE, names=range(7, 103, 2)),
    ],
    ids=["bare", "bare commas", "subset"],
)
def test_row_names_that_cannot_be_told_are_asked_about(load, content):
    assert any("R's row name" in notice.message for notice in load(content).warnings)


@pytest.mark.parametrize("first_id", [1, 1001])
@pytest.mark.parametrize("quote", ["", '"'])
@pytest.mark.parametrize("header", ["id;signal;review", "numero;drapeau;dossier lu"])
def test_a_separator_that_ends_each_row_is_no_row_name(load, first_id, quote, header):
    lines = (f"{quote}{n}{quote};{s};{'' if r is None else r};" for n, s, r in people(first_id))
    _, signal, result = header.split(";")
    records = load("\n".join([header, *lines]), signal=signal, result=result)
    assert (records.counts, records.warnings) == (COUNTS, ())


def test_a_footer_does_not_hide_row_names(load):
    records = load(from_r(WITH_NOTE) + "Source: the registry\n", id="id")
    assert records.counts == COUNTS


def test_row_names_before_a_review_column_that_is_still_blank_are_asked_about(load):
    content = from_r(["id", "female", "signal", "note"]).replace('"note"', '"review"')
    assert any("R's row name" in notice.message for notice in load(content, id="id").warnings)
