"""The study outlasts a reload and a restart, and the server lets go of a tab that has gone."""

import subprocess
import sys
from urllib.parse import urlsplit

from playwright.sync_api import expect

from tests.browser.harness import Visitor, serving
from tests.support import RECORD_FILES, RELEASED_LINK, ROOT

DASHBOARD = [sys.executable, "-m", "anchorcrc_core", "--no-browser", "--port"]
QUIETLY = {"cwd": ROOT, "stdout": subprocess.DEVNULL}


def test_a_link_and_a_fragments_edit_outlast_a_reload_in_their_own_tab_alone(visit):
    user = visit(f"?{RELEASED_LINK}")
    user.click("Design", "link")
    user.fill("Reviews", 345)
    user.go()
    user.sees("With 345 reviews")
    user.click("Estimate", "link")
    user.sees("We estimate 111 strokes")
    assert urlsplit(user.page.url).query == ""
    assert "strokes" not in user.page.evaluate("JSON.stringify(localStorage) + document.cookie")


def test_counts_from_records_are_kept_but_no_record(visit):
    user = visit()
    user.click("Load records", "tab")
    user.upload(RECORD_FILES / "clean.csv")
    user.click("Use these counts")
    user.go()
    user.sees("from records")
    user.sees("We estimate 156 cases among 1,029")
    stored = user.page.evaluate("JSON.stringify(sessionStorage)")
    ids = [row.split(",")[0] for row in (RECORD_FILES / "clean.csv").read_text().splitlines()[1:]]
    assert [each for each in ids if each in stored] == []


def test_work_goes_on_through_a_restart_of_the_server(browser):
    with serving(DASHBOARD, **QUIETLY) as (url, _):
        user = Visitor(browser, url)
        user.type_counts((5, 6, 0, 39, 46, "40x"))
        user.sees("40x")
    with serving(DASHBOARD, urlsplit(url).port, **QUIETLY):
        expect(user.page.get_by_label("n6 (")).to_be_enabled()
        user.settle()
        user.fill("n6 (", 404)
        user.sees("We estimate 111 cases among 500")
        user.page.context.close()
