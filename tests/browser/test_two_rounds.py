"""From an ID list with scores, through both rounds, to the estimate."""

import json

import numpy as np
import openpyxl
from playwright.sync_api import expect

# A synthetic registry, in which the score is the chance of being a case.
_RNG = np.random.default_rng(0)
SCORES = (100 * _RNG.beta(0.5, 2, 2000)).round(1)
IS_CASE = _RNG.random(2000) < SCORES / 100
TIERS = np.digitize(SCORES, [10, 50])


def review(worksheet):
    """Fill it in, but for one lost chart. Gives who was reviewed, and who was lost."""
    book = openpyxl.load_workbook(worksheet)
    rows = list(book.active.iter_rows(min_row=2))
    people = [int(row[0].value[1:]) for row in rows]
    for person, row in zip(people, rows, strict=True):
        row[2].value = "not found" if person == people[0] else "yes" if IS_CASE[person] else "no"
    book.save(worksheet)
    return people[1:], people[0]


def estimate(reviewed):
    seen = np.isin(np.arange(2000), reviewed)
    return sum((k == TIERS).sum() * IS_CASE[seen & (k == TIERS)].mean() for k in range(3))


def test_two_rounds_in_tiers(visit, tmp_path):
    registry = tmp_path / "registry.csv"
    registry.write_text("id,score\n" + "".join(f"P{i:04},{s}\n" for i, s in enumerate(SCORES)))
    user = visit("design")

    def draw(button):
        user.click(button)
        return [
            user.download(name, tmp_path) for name in ("Review worksheet", "Record of the draw")
        ]

    def load(*files):
        user.click("Estimate", "link")
        user.click("Load records", "tab")
        user.upload(*files)
        user.click("Use these counts")
        return expect(user.page.locator(".answer .count"))

    user.click("Draw", "radio")
    user.page.get_by_text("Tiers", exact=True).click()
    user.sees("each person's tier or score")
    user.upload(registry)
    user.click("Tiers from", "combobox")
    user.click("score", "option")
    user.fill("Cut a score at", "10, 50")
    user.fill("Seed", 1)
    worksheet, record = draw("Draw 80 records")
    first, lost = review(worksheet)
    load(registry, worksheet, record).to_have_text(f"{estimate(first):.1f}")

    user.click("Design", "link")
    user.click("Review more", "radio")
    worksheet, record = draw("Draw 120 more")
    second, also_lost = review(worksheet)
    assert len({*first, *second, lost, also_lost}) == 200
    assert json.loads(record.read_text())["rounds"] == [80, 120]
    load(worksheet, record).to_have_text(f"{estimate(first + second):.1f}")

    user.click("Present", "link")
    user.click("Export and save")
    assert "2 rounds" in user.download("Report", tmp_path).read_text("utf-8")
