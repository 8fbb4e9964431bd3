import re

import pytest

from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def read(path):
    return (ROOT / path).read_text("utf-8")


def test_the_python_examples_run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec("\n".join(re.findall(r"```python\n(.*?)```", read("docs/python.md"), re.S)), {})
    assert capsys.readouterr().out.startswith("156.2")
    assert {path.name for path in tmp_path.iterdir()} == {"recurrence.pptx", "recurrence.json"}


def test_ci_runs_the_readmes_test_command():
    command = re.search(r"python3 -m venv .* pytest", read("README.md"))[0]
    assert command in read(".ci/run")


def test_every_warning_code_is_documented():
    source = "".join(map(read, (ROOT / "anchorcrc_core").rglob("*.py")))
    raised = re.findall(r'(?:Notice\(\s*"|\("(?=few_))(\w+)"', source)
    tables = "".join(map(read, (ROOT / "docs").glob("*warnings.md")))
    assert set(raised) == set(re.findall(r"^\| `(\w+)`", tables, re.M))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, section in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", read(page)):
        target = page.parent / name
        assert target.is_file()
        if section:
            headings = re.findall(r"^#+ (.*)", read(target).lower(), re.M)
            assert section in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]
