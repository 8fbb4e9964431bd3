"""A study from its plan to its report. Each visit is a new browser, with only the files to go by."""

import zipfile

from playwright.sync_api import expect

from tests.render.reports.reading import text_of
from tests.review.studies import REGISTRY, SIGNALLED, fill, ids_in, opposite, post_stratified


def test_a_whole_study(visit, tmp_path):
    REGISTRY.to_csv(listed := tmp_path / "registry.csv", index=False)

    def unzipped(user):
        with zipfile.ZipFile(user.download("Download the worksheets", tmp_path)) as archive:
            archive.extractall(tmp_path)
            return [tmp_path / name for name in archive.namelist()]

    def come_back(*files):
        """Two clicks and one upload."""
        user = visit()
        user.click("Review", "link")
        user.upload(*files)
        expect(user.page.get_by_role("combobox")).to_have_count(0)
        expect(user.page.get_by_role("button", name="Use these counts")).to_be_in_viewport(ratio=1)
        user.click("Use these counts")
        return user

    user = visit("design")
    user.fill("Registry size", 2000)
    user.fill("Reviews", 240)
    user.click("Adopt this plan")
    user.click("Save")
    plan = user.download("Save the analysis", tmp_path)

    user = visit("review")
    user.upload(plan, listed)
    for label, value in {
        "Reviewers": "A, B",
        "Charts to read twice": 40,
        "Target": 55,
        "Seed": 1,
    }.items():
        user.fill(label, value)
    user.click("Draw 240 records")
    first, second, study = unzipped(user)

    read = {*fill(first, 0.6), *fill(second, 0.6)}
    user = come_back(second, listed, first)
    user.sees(f"{240 - len(read)} charts pending")
    user.sees(f"Interim: We estimate {post_stratified(read):.0f} cases")

    doubled = [person for person in ids_in(first) if person in ids_in(second)]
    read = {*fill(first, other={p: opposite(p) for p in doubled[:2]}), *fill(second)}
    user = come_back(listed, first, second)
    user.sees("agreed on 38")
    fill(third := user.download("Worksheet of the disagreements", tmp_path))

    user = come_back(listed, first, second, third, study)
    user.sees(f"We estimate {post_stratified(read):.0f} cases")
    user.sees("the target is not reached")
    user.page.locator(".st-key-one_click button").first.click()
    *later, study = unzipped(user)

    more = {person for sheet in later for person in fill(sheet)}
    assert len(read | more) == 240 + len(more) > 240
    user = come_back(listed, first, second, third, *later, study)
    user.click("See the full result", "link")
    expect(user.page.locator(".answer .count")).to_have_text(f"{post_stratified(read | more):.1f}")
    user.click("Export, save and open", "tab")
    report = text_of(user.download("Word", tmp_path).read_bytes(), ".docx")
    for fact in ("in 2 rounds", "2 reviewers", "settled 2 disagreements", "±55", "240 reviews"):
        assert fact in report
    kept = user.download("Save the analysis", tmp_path).read_text()
    kept += user.page.evaluate("JSON.stringify(sessionStorage)")
    assert "nterim" not in report
    assert not any(person in report + kept for person in SIGNALLED)
