import re
import zipfile

from playwright.sync_api import expect

from anchorcrc_core import CellCounts, Study, Tier, analyze, analyze_groups
from anchorcrc_core.saved.link import to_query
from tests.support import HOSTILE, RELEASED_LINK

ROWS_IN_SIGHT = """() => [...document.querySelectorAll('.st-key-view td:first-child')].filter(cell => {
    const {x, y, height} = cell.getBoundingClientRect();
    return cell.contains(document.elementFromPoint(x + 5, y + height / 2));
}).map(cell => cell.textContent)"""


def test_the_wheel_holds_the_app_and_no_clutter(wheel):
    names = zipfile.ZipFile(wheel).namelist()
    assert "anchorcrc_core/dashboard/.streamlit/config.toml" in names
    assert [name for name in names if "__pycache__" in name or name.startswith("tests")] == []


def test_typed_counts_give_a_result_that_survives_a_page_change(visit):
    user = visit("posterior")  # The server's first request is a deep link.
    user.sees("Estimate 156.2")
    user.click("Estimate", "link")
    tab = user.page.get_by_role("tab", name="Counts and result")
    expect(tab).to_have_css("color", "rgb(0, 114, 178)")  # The theme came with the wheel.
    user.type_counts((5, 6, 0, 39, 46, 404))
    user.sees("We estimate 111 cases among 500")
    user.click("Posterior", "link")
    user.sees("Estimate 110.9")
    user.click("Estimate", "link")
    expect(user.page.get_by_label("n6 (")).to_have_value("404")


def test_settings_shows_all_its_fields_beside_the_answer(visit):
    user = visit(size=(1280, 800))
    user.click("Settings")
    for label in ("Confidence level", "Headline interval", "not found, not signalled"):
        expect(user.page.get_by_label(label).first).to_be_in_viewport(ratio=1)
    panel = user.page.get_by_test_id("stPopoverBody")
    assert panel.evaluate("e => e.scrollHeight - e.clientHeight") <= 1
    box, answer = panel.bounding_box(), user.page.locator(".answer").bounding_box()
    assert box["x"] + box["width"] <= answer["x"]


def test_present_fits_the_window_with_warnings_and_a_long_title(visit):
    user = visit("present?" + RELEASED_LINK.replace("5,6,0,39,46,404", "0,0,0,40,5,300"))
    user.click("Your words")
    user.fill("Title of the study", HOSTILE.replace("\0", "") + " and a very long title" * 20)
    user.page.keyboard.press("Escape")
    user.sees("<script>alert(1)</script> =1+1 **b**")
    first_warning = user.page.get_by_text("Review found no strokes that case-finding missed")
    for width, height in ((1280, 720), (1920, 1080)):
        user.page.set_viewport_size({"width": width, "height": height})
        user.settle()
        user.click("More")
        user.click("Forest plot", "menuitem")
        for view in ("Forest plot", "Data", "Assumptions", "Story", "Warnings"):
            user.click(view, "radio")
            for area in ('[data-testid="stMain"]', ".st-key-stage", ".st-key-view"):
                assert user.page.locator(area).evaluate("e => e.scrollHeight - e.clientHeight") <= 1
            expect(first_warning).to_be_in_viewport(ratio=1)
        expect(user.page.get_by_text("PPV cannot be estimated")).to_be_in_viewport(ratio=1)


def test_a_meeting_is_run_from_the_keyboard(visit):
    user = visit("present")
    user.click("Full screen")
    expect(user.page.get_by_test_id("stHeader")).to_be_hidden()
    steps = {
        "ArrowLeft": "Story",
        "PageDown": "Data",
        "Space": "Signals",
        "ArrowRight": "Assumptions",
        "PageUp": "Signals",
    }
    for key, view in steps.items():
        user.page.keyboard.press(key)
        expect(user.page.get_by_role("radio", name=view)).to_be_checked()
    user.sees("case-finding caught 43.8% of cases")
    user.page.mouse.move(0, 0)
    first_on_desk = user.page.locator(".st-key-desk > *").first
    expect(first_on_desk).to_have_css("opacity", "0")
    user.page.keyboard.press("Tab")
    expect(first_on_desk).to_have_css("opacity", "1")
    user.page.keyboard.press("f")
    user.click("Your words")
    user.page.get_by_label("Title of the study").press_sequentially("of a f")
    expect(user.page.get_by_role("radio", name="Signals")).to_be_checked()
    expect(user.page.get_by_test_id("stHeader")).to_be_visible()
    user.page.keyboard.press("Escape")
    expect(user.page.get_by_role("button", name="Your words")).to_be_focused()
    user.settle()
    user.page.keyboard.press("Space")
    expect(user.page.get_by_role("radio", name="Assumptions")).to_be_checked()


def test_a_clicker_pages_through_a_long_table_before_it_goes_on(visit):
    tiers = [Tier(f"Stage {i}", 5, 5, 50) for i in range(20)]
    user = visit("present?" + to_query(Study(analyze(tiers))))
    user.click("More")
    user.click("Tiers", "menuitem")
    total = user.page.get_by_text("All tiers")
    expect(total).not_to_be_in_viewport()
    while "★ All tiers" not in (in_sight := user.page.evaluate(ROWS_IN_SIGHT)):
        user.page.keyboard.press("PageDown")
        user.settle()
        assert user.page.evaluate(ROWS_IN_SIGHT) != in_sight
    seen, chosen = set(), user.page.get_by_role("radio", name="Tiers", checked=True)
    for _ in range(10):
        if not chosen.count():
            break
        seen.update(user.page.evaluate(ROWS_IN_SIGHT))
        user.page.keyboard.press("PageUp")
        user.settle()
    assert seen == {tier.name for tier in tiers} | {"★ All tiers"}
    expect(chosen).to_have_count(0)


def test_a_clicker_pages_through_a_long_forest_plot(visit):
    sites = {f"Site {i}": CellCounts(9 + i, 5, 4, 90, 50 + 7 * i * i, 900) for i in range(14)}
    user = visit("present?" + to_query(Study(analyze_groups(sites, draws=100))))
    user.click("Groups", "radio")
    user.sees("Site 0")
    user.page.keyboard.press("PageDown")
    user.sees("Site 13")
    expect(user.page.get_by_role("radio", name="Groups")).to_be_checked()


def test_a_chart_saves_under_a_sensible_name(visit, tmp_path):
    user = visit()
    for kind in ("png", "svg"):
        user.click("Estimate", "link")
        user.click("Export, save and open", "tab")
        user.page.get_by_text(kind.upper(), exact=True).click()
        user.settle()
        user.click("Posterior", "link")
        user.page.locator(".js-plotly-plot").first.hover()
        saved = user.download(re.compile("Download plot"), tmp_path)
        assert re.fullmatch(rf"breast-cancer-recurrence.*-posterior\.{kind}", saved.name)


def test_several_sessions_each_get_their_own_answer_beside_a_long_simulation(visit):
    links = {
        n2: RELEASED_LINK.replace("5,6,0,39,46,404", f"8,{n2},2,{90 - n2},90,1")
        for n2 in range(1, 4)
    }
    users = {n2: visit(f"?{link}") for n2, link in links.items()}
    simulating = visit("simulate")
    simulating.page.get_by_text("Size of the run").click()
    simulating.fill("Simulated studies", "300,000")
    # Its progress bar reruns too often for the page ever to settle.
    simulating.page.get_by_role("button", name="Run the simulation").click()
    simulating.sees("s left")
    for user in users.values():
        user.page.get_by_label("n6 (").fill("810")  # A 10% sample: 80 + 10 × n2.
        user.page.keyboard.press("Enter")
    for n2, user in users.items():
        user.sees(f"We estimate {80 + 10 * n2} strokes among 1,000")
    simulating.sees("s left")
    simulating.click("Cancel")
    expect(simulating.page.get_by_role("progressbar")).to_have_count(0)
