"""The study outlasts a reload and a restart, and the server lets go of a tab that has gone."""

import subprocess
import sys
from urllib.parse import urlsplit

from playwright.sync_api import expect

from anchorcrc_core.saved.link import to_query
from tests.browser.harness import Visitor, serving
from tests.kept_studies import CORRECTED_YEARS
from tests.support import RECORD_FILES, RELEASED_LINK, ROOT

DASHBOARD = [sys.executable, "-m", "anchorcrc_core", "--no-browser", "--port"]
QUIETLY = {"cwd": ROOT, "stdout": subprocess.DEVNULL}


def test_a_link_and_an_edit_outlast_a_reload_in_their_own_tab_alone(visit):
    user = visit(f"?{RELEASED_LINK}")
    user.click("Design", "link")
    user.fill("Reviews", 345)
    user.reload_once_kept('reviews":345')
    user.sees("With 345 reviews")
    user.click("Estimate", "link")
    user.sees("We estimate 111 strokes")
    network, sent = user.page.context.new_cdp_session(user.page), []
    network.send("Network.enable")
    network.on("Network.webSocketFrameSent", lambda frame: sent.append(frame))
    user.fill("n6 (", 405)
    user.sees("among 501")
    assert len(sent) == 1  # Keeping an edit asks for no second rerun.
    assert urlsplit(user.page.url).query == ""
    assert "strokes" not in user.page.evaluate("JSON.stringify(localStorage) + document.cookie")


def test_counts_from_records_are_kept_but_no_record(visit):
    user = visit()
    user.click("Load records", "tab")
    user.upload(RECORD_FILES / "clean.csv")
    user.click("Use these counts")
    user.reload_once_kept('"records"')
    user.sees("from records")
    user.sees("We estimate 156 cases among 1,029")
    stored = user.page.evaluate("JSON.stringify(sessionStorage)")
    ids = [row.split(",")[0] for row in (RECORD_FILES / "clean.csv").read_text().splitlines()[1:]]
    assert [each for each in ids if each in stored] == []


def test_a_browser_that_will_not_keep_the_study_says_so(visit):
    user = visit()
    user.page.evaluate("() => { Storage.prototype.setItem = () => { throw new Error('Full'); }; }")
    user.fill("n6 (", 764)
    user.sees("will not keep the study")
    user.sees("among 1,030")
    assert user.page.evaluate("sessionStorage.getItem('anchorcrc-study')") is None


def test_work_goes_on_through_a_restart_of_the_server(browser):
    with serving(DASHBOARD, **QUIETLY) as (url, _):
        user = Visitor(browser, f"{url}/?{to_query(CORRECTED_YEARS)}")
        answer = user.page.locator(".answer").inner_text()
        n1 = user.page.get_by_role("textbox", name="Row 1,").nth(1)
        typed = n1.input_value()
        n1.fill("4x")
        n1.press("Tab")
        user.sees("4x")
        user.settle()
    with serving(DASHBOARD, urlsplit(url).port, **QUIETLY):
        expect(user.page.get_by_role("button", name="Clear")).to_be_enabled()
        user.settle()
        expect(n1).to_have_value("4x")
        n1.fill(typed)
        n1.press("Tab")
        expect(user.page.locator(".answer")).to_have_text(answer, use_inner_text=True)
        user.click("Design", "link")
        user.sees("With 345 reviews")
        user.page.context.close()
