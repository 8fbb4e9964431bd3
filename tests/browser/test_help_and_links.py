from playwright.sync_api import expect

from tests.support import RELEASED_LINK

REFUSE = """() => {
    navigator.clipboard.writeText = () => Promise.reject(new Error("Not allowed"));
    document.execCommand = () => false;
}"""


def test_copy_link_copies_or_says_that_it_could_not(visit, server):
    user = visit(f"present?{RELEASED_LINK}")
    user.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    user.click("Export and save")
    user.click("Copy link")
    user.sees("The link is copied.")
    link = user.page.evaluate("navigator.clipboard.readText()")
    assert link.startswith(f"{server}/?")

    user.page.evaluate(REFUSE)
    user.click("Copy link")
    user.sees("would not copy the link")
    user.sees(link)
    user.page.evaluate("sessionStorage.clear()")
    user.go(link)
    user.sees("We estimate 111 strokes")


def test_the_guide_follows_its_links_in_the_tab_and_leaves_the_study_alone(visit):
    user = visit(f"?{RELEASED_LINK}", size=(390, 720))
    user.click("Guide", "link")
    user.page.locator('a[href$="topic=methods#which-interval-leads"]').first.click()
    user.sees("The design check")
    user.page.locator('a[href$="topic=validation#coverage"]').first.click()
    expect(user.page.get_by_role("heading", name="Coverage", exact=True)).to_be_in_viewport()
    picture = user.page.locator(".st-key-guide_text img").first
    expect(picture).not_to_have_js_property("naturalWidth", 0)
    assert len(user.page.context.pages) == 1
    user.page.go_back()
    user.sees("The design check")
    user.page.go_back()
    user.sees("User guide")
    user.page.go_back()
    user.sees("We estimate 111 strokes")
