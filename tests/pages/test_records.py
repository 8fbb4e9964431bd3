from pages.panels import record_import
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
    monkeypatch.delattr(record_import, "count_people")
    assert "type each group's size" in app.run().text
