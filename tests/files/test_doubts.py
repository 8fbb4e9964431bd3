"""A misreading is put right or named, and an ordinary file raises no question."""

import numpy as np
import pandas as pd
import pytest

from anchorcrc_core import InputError, UnknownValuesError, read_records
from anchorcrc_core.cli import main
from tests.files.building import COLUMNS, COUNTS, HEADER, frame, people, text
from tests.support import codes

NOT_PEOPLE = {
    "total": (49, [["Total", 12, 7]]),
    "total that looks like a person": (49, [["Total", 1, 1]]),
    "unlabelled total": (49, [[None, 12, 7]]),
    "subtotal": (20, [["North total", 5, 2]]),
    "subheading": (20, [["North clinic", None, None]]),
    "numbered subheading": (1, [["Site 2", None, None]]),
    "repeated header": (30, [HEADER]),
    "second header": (1, [["Record number", "Was it flagged?", "Confirmed (y/n)"]]),
    "import row": (1, [['{"ImportId":"QID3"}', '{"ImportId":"QID1"}', '{"ImportId":"QID2"}']]),
}


def message(records, code):
    (found,) = (notice.message for notice in records.warnings if notice.code == code)
    return found


@pytest.mark.parametrize("id", ["id", None])
@pytest.mark.parametrize(("place", "extra"), NOT_PEOPLE.values(), ids=NOT_PEOPLE)
def test_a_row_that_is_no_person_is_left_out_and_named(load, place, extra, id):
    rows = [HEADER, *people()]
    rows[place:place] = extra
    records = load(text(rows), id=id, values={"signal": {"*": False}, "review": {"*": None}})
    assert (records.counts, codes(records)) == (COUNTS, {"notes_ignored"})
    assert f"row {place + 1} of" in message(records, "notes_ignored")


def test_such_rows_in_a_table_without_ids(load):
    rows = [["clinic", "signal", "review"], *(["North", s, r] for _, s, r in people())]
    assert load(text([*rows[:9], rows[0], *rows[9:], ["Total", 12, 7]])).counts == COUNTS
    records = load(text([*rows[:9], ["Second floor", None, None], *rows[9:]]))
    assert "row 10 of" in message(records, "odd_id")


def test_such_rows_in_a_list_of_ids(saved):
    ids = [f"P{n}" for n, s, _ in people() if s]
    listed = ["id", "North", *ids[:5], "Total 5", "id", "Site 2", *ids[5:], "N=12"]
    reviews = frame().assign(id=lambda f: "P" + f.id.astype(str))
    records = read_records(reviews, id="id", result="review", signal_lists=saved("\n".join(listed)))
    assert (records.counts, codes(records)) == (COUNTS, {"notes_ignored"})


@pytest.mark.parametrize(
    "spell",
    [
        lambda n: f"{n * 2654435761 % 16**4:04x}".translate(str.maketrans("012345", "abcdef")),
        lambda n: f"943 476 {n}",
        lambda n: f"Patient {n}",
    ],
    ids=["random codes", "spaced numbers", "words"],
)
def test_unusual_ids_are_still_people(load, spell):
    records = load(text([HEADER, *([spell(n), s or None, r] for n, s, r in people())]), id="id")
    assert (records.counts, records.warnings) == (COUNTS, ())


@pytest.mark.parametrize("clinic", ["North, annex", "North\nannex"])
def test_shifted_cells_are_named(load, clinic):
    lines = [f"{n},North,1,{s},{'' if r is None else r}" for n, s, r in people()]
    row = next(i for i, line in enumerate(lines) if line.endswith(","))
    lines[row] = lines[row].replace("North", clinic)
    content = "\n".join(["id,clinic,female,signal,review", *lines])
    assert str(row + 2) in message(load(content), "uneven_rows")


def test_a_shift_is_named_before_the_unknown_value_that_it_makes(load):
    rows = [["id", "clinic", "signal", "review"], *([n, "A", s, r] for n, s, r in people())]
    with pytest.raises(UnknownValuesError, match=r"^The number of cells in row 50"):
        load(text(rows) + "7,B,annex,0,\n")


@pytest.mark.parametrize(
    ("name", "spell"),
    [("participant", str), ("who", "te{}".format), ("Nummer", str), ("key", "77{}01".format)],
)
def test_a_repeating_id_is_found_whatever_its_name_and_place(load, name, spell):
    rows = [[i, s, r, spell(n)] for i, (n, s, r) in enumerate(people() + people()[:9])]
    content = text([["visit_id", "signal", "review", name], *rows])
    assert f"“{name}” repeats in 9 rows" in message(load(content), "repeated_ids")
    assert load(content, id=name).counts == COUNTS


def test_yearly_lists_are_not_merged_without_a_question(load):
    def lists(*years):
        return text([[*HEADER, "Fiscal year"], *([*row, y] for y in years for row in people())])

    merged = load(lists(2021, 2022), id="id")
    assert f"{len(people())} rows of" in message(merged, "periods_merged")
    assert "“Fiscal year”" in message(merged, "periods_merged")
    assert "periods_merged" not in codes(load(lists(2021, 2022), id="id", period="Fiscal year"))
    assert not codes(load(lists(2021, 2022), id="id", expect_people=len(people())))
    assert not codes(load(lists(2021, 2022, 2022), id="id"))  # Visits, several of them in one year.
    assert not codes(load(lists(2021), id="id"))


def test_a_persons_id_that_repeats_beside_the_named_one(load):
    rows = [[i, n, s, r] for i, (n, s, r) in enumerate(people() + people()[:9])]
    content = text([["visit_id", "mrn", "signal", "review"], *rows])
    assert codes(load(content, id="visit_id")) == {"repeated_ids"}


@pytest.mark.parametrize("size", [60, 400, 3000])
@pytest.mark.parametrize("has_id", [True, False])
def test_an_ordinary_wide_table_raises_no_question(size, has_id):
    rng = np.random.default_rng(size)
    days = pd.Timestamp("2020-01-01") + pd.to_timedelta(rng.integers(0, 400, size), "D")
    sampled = rng.random(size) < 0.3
    table = pd.DataFrame(
        {
            "id": range(size),
            "hospital_id": rng.integers(100, 112, size),
            "signal": rng.binomial(1, 0.2, size),
            "review": np.where(sampled, rng.binomial(1, 0.2, size), np.nan),
            "reviewed": sampled,
            "years": np.sort(rng.integers(18, 95, size)),
            "sbp": rng.normal(130, 15, size).round(),
            "cm": rng.integers(150, 195, size),
            "grams": rng.integers(2000, 4500, size),
            "zip": rng.integers(30300, 30400, size),
            "seen": days.strftime("%Y%m%d"),
            "stage": np.where(sampled, rng.choice(["I", "II"], size), ""),
            "risk_score": rng.random(size),
            "procedure": rng.choice(["Total", "Partial"], size),
        }
    )
    assert read_records(table if has_id else table.iloc[:, :0:-1], **COLUMNS).warnings == ()


def test_one_blank_does_not_hide_that_everyone_seems_reviewed(load):
    rows = [[n, s, r or 0, int(r is not None)] for n, s, r in people()]
    next(row for row in rows if not row[3])[2] = None
    content = text([[*HEADER, "in_sample"], *rows])
    assert "“in_sample” looks like it" in message(load(content), "everyone_seems_reviewed")
    assert load(content, sampled="in_sample").counts == COUNTS
    assert codes(load(text([HEADER, *(row[:3] for row in rows)]))) == {"everyone_seems_reviewed"}


def test_one_bystander_does_not_make_a_file_the_registry(load):
    rows = [row for row in people() if row[1] or row[2] is not None]
    content = text([HEADER, *rows, [2001, 0, None]])
    assert codes(load(content)) == {"registry_size_needed"}
    assert load(content, population=48).counts == COUNTS


def test_the_registry_may_come_in_parts_beside_a_worksheet_with_blanks():
    table = frame()
    worksheet = pd.concat([table.dropna(), table[table.review.isna() & (table.signal == 0)][:5]])
    sources = [
        table[:24][["id", "signal"]],
        table[24:][["id", "signal"]],
        worksheet[["id", "review"]],
    ]
    records = read_records(sources, id="id", **COLUMNS)
    assert (records.counts, records.data.not_found, codes(records)) == (COUNTS, 5, {"non_response"})


def test_results_that_are_only_ever_yes(load):
    rows = [[n, s or None, r or None, None if r is None else "true"] for n, s, r in people()]
    content = text([[*HEADER, "done"], *rows])
    assert codes(load(content)) == {"no_negative_reviews"}
    records = load(content, sampled="done", values={"review": {"": False}})
    assert (records.counts, records.warnings) == (COUNTS, ())


def test_a_sample_column_that_was_left_blank(load):
    with pytest.raises(InputError, match=r"20 people have a result, yet nobody is marked.*“drawn”"):
        load(text([[*HEADER, "drawn"], *([*row, None] for row in people())]), sampled="drawn")


def test_control_totals_give_both_numbers_and_settle_doubts(load):
    twice = text([HEADER, *people(), *people()[:3]])
    with pytest.raises(
        InputError, match=r"expect 48 people, but the records give 51.*“id” repeats"
    ):
        load(twice, expect_people=48)
    with pytest.raises(InputError, match="expect 21 reviews, but the records give 20"):
        load(twice, id="id", expect_people=48, expect_reviewed=21)
    assert load(twice, expect_people=51).warnings == ()
    assert codes(load(twice, population=60, expect_people=60)) == {"repeated_ids"}


def test_patterns_cover_only_what_has_no_meaning_and_the_longest_wins():
    values = ["C78.7", "c7801", "C78.9", "C79.1", "C50", "0", "1", "", 197.0, "197.1"]
    table = pd.DataFrame({"dx": values, "review": [1, 0, *[None] * 8]})

    def signals(rules):
        return read_records(table, signal="dx", result="review", values={"dx": rules}).signals

    assert signals({"*": True}) == 8
    assert signals({"*": False, "C7*": True, "C78*": False, "C78.9": True}) == 3
    assert signals({"*": False, "197.0*": True}) == 2


def test_a_chart_not_found_is_sampled_but_not_reviewed(load):
    rows = people()
    lost = [next(row for row in rows if row[1:] == [s, None]) for s in (1, 0)]
    lost[0][2], lost[1][2] = "Not found", 9
    records = load(text([HEADER, *rows]), values={"review": {9: "not found"}})
    assert [tier.not_found for tier in records.data.tiers] == [1, 1]
    assert (records.counts, records.warnings) == (COUNTS, ())


def test_the_command_line_prints_a_doubt_first_and_checks_totals(saved, capsys):
    rows = [[n, f"C78.{n}" if s else f"I{n}", r] for n, s, r in people() + people()[:3]]
    command = ["estimate", "--records", str(saved(text([HEADER, *rows]))), "--result", "review"]
    command += ["--signal", "signal", "--map", "signal:C78*,C79*=yes", "--map", "signal:*=no"]
    assert main(command) == 0
    assert capsys.readouterr().out.startswith("Warning: Each row was counted as one person")
    assert main([*command, "--id", "id", "--expect-people", "48", "--expect-reviewed", "19"]) == 2
    assert "expect 19 reviews, but the records give 20" in capsys.readouterr().err
    assert main(["estimate", "--records", str(saved("n1,n2,n3,n4,n5,n6\n1,2,3,4,5,6"))]) == 2
    assert "--counts" in capsys.readouterr().err


def test_words_among_codes_or_free_text_are_not_taken_for_headings(load):
    rows = [["C50.9" if n % 5 else "other", s or None, r] for n, s, r in people()]
    records = load(text([["dx", "signal", "review"], *rows]))
    assert (records.counts, records.warnings) == (COUNTS, ())
    words = {1: "confirmed", 0: "refuted", None: "not done"}
    rows = [[n, f"{'mets' if s else 'clear'} on {n}", f"{words[r]} {n}"] for n, s, r in people()]
    rules = {"signal": {"mets*": True, "*": False}, "review": {"c*": True, "r*": False, "*": None}}
    assert load(text([HEADER, *rows]), values=rules).counts == COUNTS


def test_ids_without_a_digit_are_counted_and_questioned_if_some_have_data(load):
    rows = [[n if n % 8 else "ABCDEFGH"[n // 8 % 8] * 3, s or None, r] for n, s, r in people()]
    records = load(text([HEADER, *rows]), id="id")
    assert (records.counts, codes(records)) == (COUNTS, {"odd_id"})
