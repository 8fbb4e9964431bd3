import re

import pytest

import warning_tables
from anchorcrc_core.model.notice import CATALOGUE, Notice
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def read(path):
    return (ROOT / path).read_text("utf-8")


def test_the_python_examples_run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec("\n".join(re.findall(r"```python\n(.*?)```", read("docs/python.md"), re.S)), {})
    assert capsys.readouterr().out.startswith("156.2")
    written = {"recurrence.pptx", "recurrence.json", "planned.json", "review"}
    assert {path.name for path in tmp_path.iterdir()} == written


def test_ci_runs_the_readmes_test_command():
    command = re.search(r"python3 -m venv .* pytest", read("README.md"))[0]
    assert command in read(".ci/run")


def test_no_flags_value_is_in_single_quotes():
    """The Command Prompt would pass them on as part of the value."""
    assert [page.name for page in PAGES if re.search(r"--[\w-]+ '|`'\w+:", read(page))] == []


def test_the_catalogue_holds_the_codes_of_the_source_and_no_others():
    source = "".join(map(read, (ROOT / "anchorcrc_core").rglob("*.py")))
    raised = re.findall(r'(?:Notice\(\s*"|\("(?=few_))(\w+)"', source)
    assert set(raised) == set(CATALOGUE)


def test_the_tables_of_warnings_are_current():
    tables = read("docs/warnings.md")
    assert tables == warning_tables.updated(), "Run scripts/warning_tables.py"
    assert sorted(re.findall(r"^\| `(\w+)`", tables, re.M)) == sorted(CATALOGUE)


def test_each_entry_of_the_catalogue_is_whole():
    text = read("anchorcrc_core/model/warnings.toml")
    assert len(re.findall(r"^\[", text, re.M)) == len(CATALOGUE)  # No code is under two topics.
    for code, entry in CATALOGUE.items():
        assert entry.level in ("note", "warning", "question"), code
        assert entry.advice or entry.level == "note", code
        assert bool(entry.if_right) == (entry.level == "question"), code
        assert entry.settled_by in ((None, "people", "reviews") if entry.if_right else (None,)), (
            code
        )


@pytest.mark.parametrize(
    ("code", "kind", "if_right"),
    [
        ("census", "Note", None),
        ("headline_cut", "Warning", None),
        ("hidden_rows", "Warning", "The hidden rows count"),
        ("from_another_release", "Warning", None),
    ],
)
def test_a_notice_takes_its_level_from_the_catalogue(code, kind, if_right):
    notice = Notice(code, "A message.")
    assert (notice.kind, notice.if_right) == (kind, if_right)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, section in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", read(page)):
        target = page.parent / name
        assert target.is_file()
        if section:
            headings = re.findall(r"^#+ (.*)", read(target).lower(), re.M)
            assert section in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]
