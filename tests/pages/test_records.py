import gc
import weakref

from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager

from anchorcrc_core import draw_sample
from pages.panels.records import other_files
from tests.files.building import HEADER, people, text, workbook
from tests.support import RECORD_FILES

WORKED_EXAMPLE = 5, 6, 0, 39, 46, 404  # ML: 51 + 6 × 449/45 = 110.9


def test_records_change_nothing_until_applied(app):
    app.type_counts(*WORKED_EXAMPLE).upload("One table", RECORD_FILES / "redcap-repeated-rows.csv")
    assert "110.9" in app.show_result().text
    assert "Your data, from records" in app.click("Use these counts").text
    assert "Estimate 156.2" in app.open("posterior").charts[0]


def test_a_failed_load_keeps_the_counts(app, tmp_path):
    (tmp_path / "scan.pdf").write_bytes(b"%PDF-1.4")
    app.type_counts(*WORKED_EXAMPLE).upload("One table", tmp_path / "scan.pdf")
    assert "is a PDF" in app.text
    assert "110.9" in app.show_result().text


def test_unknown_codes_are_mapped_on_the_page(app):
    app.upload("One table", RECORD_FILES / "registry-codes.csv")
    assert "7 to go" in app.text
    for code in ("00", "70", "99", "10", "21", "55", "88"):
        app.set("selectbox", f"` {code} `", "no" if code in ("00", "70", "99") else "yes")
    assert "14 (n1)" in app.text


def test_a_missing_registry_size_is_asked_for(app):
    app.upload("One table", RECORD_FILES / "known-records-only.csv")
    assert app.widget("button", "Use these counts").disabled
    assert "763 (n6)" in app.set("text_input", "Registry size, if", "1,029").text
    assert not app.widget("button", "Use these counts").disabled


def test_synthetic_records_are_labelled_so(app):
    app.click("Try synthetic").set("selectbox", "Group", "site").click("Use these counts")
    assert "Example: synthetic records" in app.text
    assert "hospital_signal" in app.text


def test_records_that_await_an_answer_are_not_counted_again_on_each_rerun(
    app, tmp_path, monkeypatch
):
    (tmp_path / "x.csv").write_text("id,signal,result,group\n1,1,1,A\n2,0,0,B\n")
    app.upload("One table", tmp_path / "x.csv").set("text_input", "Registry size, if", "50")
    monkeypatch.setattr(other_files, "take_in", lambda *_: 1 / 0)
    assert "type each group's size" in app.run().text


def upload(app, folder, **contents):
    for name, content in contents.items():
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return app.upload("One table", *(folder / name for name in contents))


def totals(app):
    return [metric.value for metric in app.test.metric]


def can_apply(app):
    return not app.widget("button", "Use these counts").disabled


def test_a_plain_file_asks_nothing_and_a_wrong_total_stops_it(app, tmp_path):
    upload(app, tmp_path, plain=text([HEADER, *people()]))
    assert (totals(app), can_apply(app), len(app.test.warning)) == (["48", "12", "20"], True, 0)
    assert '<td class="text">1001</td>' in app.text
    app.set("text_input", "Reviews you expect", "21")
    assert "expect 21 reviews, but the records give 20" in app.text
    assert not can_apply(app)


def test_a_doubt_needs_an_answer_and_comes_back_for_another_file(app, tmp_path):
    census = text([HEADER, *([n, s, r or 0] for n, s, r in people())])
    assert not can_apply(upload(app, tmp_path, first=census))
    assert can_apply(app.set("checkbox", "really were sampled", True))
    assert not can_apply(upload(app, tmp_path, second=census))


def test_hidden_rows_and_two_sheets(app, tmp_path):
    def change(main):
        main.row_dimensions[50].hidden = True
        reports = main.parent.create_sheet("reports")
        for row in [["_parent_index", "signal"], *(row[:2] for row in people() if row[1])]:
            reports.append(row)

    rows = [["_index", "review"], *([n, r] for n, _, r in people()), [2001, 1]]
    assert "whether the hidden rows" in upload(app, tmp_path, book=workbook(rows, change)).text
    app.set("radio", "hidden or filtered", "skip").set(
        "multiselect", "Sheets", ["Sheet", "reports"]
    )
    assert (totals(app), can_apply(app)) == (["48", "12", "20"], True)


def test_hundreds_of_codes_are_mapped_by_rule_and_blank_can_mean_no(app, tmp_path):
    rows = [[n, f"C78.{n}" if s else f"I{n}", r or None, r is not None] for n, s, r in people()]
    rows += [[n, f"Z{n}", None, False] for n in range(2000, 2500)]
    upload(app, tmp_path, codes=text([[*HEADER, "sampled"], *rows]))
    assert "548 to go" in app.text
    assert len(app.test.selectbox) < 10
    app.set("text_input", "Values that mean yes", "C78*, C79*").set("selectbox", "Any other", "no")
    assert (totals(app), can_apply(app)) == (["548", "12", "7"], False)
    app.set("multiselect", "Change what the values", ["review"]).set("selectbox", "Blank (", "no")
    assert (totals(app), can_apply(app)) == (["548", "12", "20"], True)


def test_periods_and_tiers_reach_the_study(app, tmp_path):
    rows = [[*row, year, row[0] % 10] for year in (2020, 2021) for row in people()]
    upload(app, tmp_path, years=text([[*HEADER, "year", "points"], *rows]))
    app.set("selectbox", "Period", "year").set("selectbox", "Tiers by column", "points")
    app.set("text_input", "Cut a score", "5").click("Use these counts")
    data = app.test.session_state["loaded"].data
    assert (data.by, data.labels) == ("period", ("2020", "2021"))
    assert [(t.name, t.size) for t in data.tables[0].tiers] == [
        ("points under 5", 24),
        ("points 5 or more", 24),
    ]


def test_the_record_of_a_draw_sets_the_design(app, tmp_path):
    ids, signals, _ = zip(*people(), strict=True)
    sample = draw_sample(ids, 20, seed=1, signalled=signals, signals_reviewed=10)
    upload(
        app,
        tmp_path,
        registry=text([HEADER[:2], *zip(ids, signals, strict=True)]),
        worksheet=text([["id", "result"], *([n, int(n) % 2] for n in sample.ids)]),
        draw=sample.record_json(),
    )
    assert "match the record of the draw: 20 of 48" in app.text
    assert app.click("Use these counts").test.session_state["sampling"] == "by_signal"
    upload(app, tmp_path, other=text([HEADER, *people()]))
    assert app.click("Use these counts").test.session_state["sampling"] == "simple"


def test_a_counts_file_points_to_the_grid(app, tmp_path):
    upload(app, tmp_path, counts="period,n1,n2,n3,n4,n5,n6\n2020,1,2,3,4,5,6\n")
    assert "Several sites, years or tiers" in app.text


def test_remove_lets_go_of_the_bytes_and_of_all_that_was_read(app, tmp_path, monkeypatch):
    dropped = []
    monkeypatch.setattr(
        MemoryUploadedFileManager, "remove_file", lambda *call: dropped.append(call[2])
    )
    upload(app, tmp_path, plain=text([HEADER, *people()])).click("Use these counts")
    assert len(dropped) == 1  # Streamlit's own copy goes at once.
    sheet = weakref.ref(app.test.session_state["remembered_import_guesses"][0][0])
    app.open("posterior").open("estimate").click("Remove")
    gc.collect()
    assert sheet() is None
    assert app.test.session_state["loaded"].data.population == 48


def test_trying_synthetic_records_neither_takes_the_users_title_nor_loses_their_counts(app):
    app.type_counts(*WORKED_EXAMPLE).set("text_input", "Title of the study", "Our strokes")
    app.click("Try synthetic").click("Use these counts")
    assert ">Synthetic example" in app.open("present").text
    assert "110.9" in app.open("estimate").click("Bring my entries back").text
    assert ">Our strokes" in app.open("present").text


def test_the_file_of_people_is_offered_only_while_the_records_are_loaded(app, offered):
    app.upload("One table", RECORD_FILES / "redcap-repeated-rows.csv").click("Use these counts")
    app.widget("button", "Join other studies")
    assert "It holds IDs" in app.text
    (build,) = (build for name, build in offered.items() if name.endswith("-people.csv"))
    assert len(build().splitlines()) == 1 + 1029
    (app := app.reloaded()).widget("button", "Join other studies")
    assert "load them again to get it" in app.text


def test_a_file_that_cannot_be_made_is_explained(app, monkeypatch):
    monkeypatch.setattr("anchorcrc_core.files.spreadsheet._MOST_ROWS", 100)
    app.upload("One table", RECORD_FILES / "redcap-repeated-rows.csv").click("Use these counts")
    (said,) = app.click("People (Excel)").test.toast
    assert "cannot hold 1,029 rows. Write CSV instead." in said.value
