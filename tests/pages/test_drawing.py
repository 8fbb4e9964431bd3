"""The Design page's second and third steps, on a synthetic registry."""

import json
from io import BytesIO

import openpyxl
import pytest

from anchorcrc_core import CRISP, analyze, review_more
from pages.common import widgets
from pages.draft.design_inputs import TIERS
from tests.released.test_pins import RELEASED
from tests.sampling.test_draws import ranked

IDS = [f"P{i:03}" for i in range(600)]
SIGNALLED, OTHERS = IDS[540:], IDS[:540]


@pytest.fixture
def offered(monkeypatch):
    """The files on offer, by name. AppTest cannot download them."""
    files = {}

    def note(label, build, name, mime, **options):
        files[name] = build

    monkeypatch.setattr(widgets.st, "download_button", lambda *a, **k: note(*a[:4]))
    return files


@pytest.fixture
def registry(tmp_path):
    rows = (f"{person},{i >= 540},{i / 6:.1f},{'NS'[i % 2]}\n" for i, person in enumerate(IDS))
    (tmp_path / "registry.csv").write_text("id,signal,score,site\n" + "".join(rows))
    return tmp_path / "registry.csv"


def step(app, name):
    app.test.session_state["design_step"] = name
    return app.open("design")


@pytest.fixture
def page(app):
    app.click("Clear")
    return step(app, "Draw").set("text_input", "Seed", "5")


def file(offered, ending):
    return next(build for name, build in offered.items() if name.endswith(ending))()


def drawn(offered):
    sheet = openpyxl.load_workbook(BytesIO(file(offered, ".xlsx"))).active
    return [row[0] for row in sheet.iter_rows(min_row=2, values_only=True)]


def test_the_seed_reaches_the_sample_which_is_not_named_after_the_example(page, offered):
    step(page, "Plan").click("Adopt this plan").open("estimate").click("Load example")
    offered.clear()
    step(page, "Draw").set("number_input", "Reviews", 30).click("Draw 30")
    assert set(drawn(offered)) == set(ranked(map(str, range(1, 1030)), 5)[:30])
    assert json.loads(file(offered, ".json"))["method"] == "sha256"
    assert not any("crisp" in name.lower() for name in offered)


@pytest.mark.parametrize(
    "change",
    [
        ("text_input", "Seed", "6"),
        ("number_input", "Reviews", 201),
        ("radio", "this way", "neyman"),
    ],
)
def test_a_stale_worksheet_is_not_offered(page, offered, registry, change):
    page.upload("list", registry).click("Draw 200")
    assert drawn(offered) == sorted(ranked(IDS, 5)[:200])
    offered.clear()
    assert "Drawn" not in page.set(*change).text
    assert not offered


def test_a_split_plan_gets_a_split_sample(page, offered, registry):
    assert "who is signalled" in page.set("radio", "Sample this way", "all_signals").text
    page.upload("list", registry).click("Draw 200")
    assert drawn(offered) == sorted(SIGNALLED + ranked(OTHERS, 5)[:140])


def test_one_round_in_tiers_takes_the_plans_guesses(page, offered, registry):
    page.set("radio", "What is known", TIERS).upload("list", registry)
    page.set("selectbox", "Tiers from", "score").set("text_input", "Cut a score", "50")
    page.set("checkbox", "which streams", True).set("radio", "Sample this way", "In one round")
    assert "Fill in the people" in page.click("Plan with the list's tiers").text
    rows = page.test.session_state["design_tiers"]
    assert [(size, flag) for _, size, _, flag in rows] == [(60, True), (300, False), (240, False)]
    for row, percent in zip(rows, (50, 10, 90), strict=True):
        row[2] = percent
    step(page, "Draw").set("number_input", "Reviews", 64).click("Draw 64")
    # Sizes times SDs are 30, 90 and 72.
    tiers = (SIGNALLED, 10), (IDS[:300], 30), (IDS[300:540], 24)
    assert set(drawn(offered)) == {person for ids, n in tiers for person in ranked(ids, 5)[:n]}


def test_a_draw_is_repeated_from_its_record(page, offered, registry, tmp_path):
    record = tmp_path / "draw.json"
    page.set("radio", "What is known", TIERS).upload("list", registry)
    page.set("selectbox", "Tiers from", "score").click("Draw 80")
    first = drawn(offered)
    record.write_text(file(offered, ".json"))
    offered.clear()
    page.set("text_input", "Seed", "9").upload("list", registry, record)
    assert drawn(offered) == first
    record.write_text(json.dumps(RELEASED["1.0.0"]["sample"]["record"]))
    page.upload("list", record)
    assert " ".join(drawn(offered)) == RELEASED["1.0.0"]["sample"]["ids"]


def test_every_control_of_review_more_reaches_the_round(app):
    result = analyze(CRISP, draws=100)
    step(app, "Review more").set("number_input", "Further reviews", 300)
    assert f"to ±{review_more(result, 300).half_width:.1f} cases" in app.text
    assert "do not say who has been drawn" in app.text
    app.set("radio", "The question", True).set("number_input", "Target", 10)
    guided, even = (review_more(result, half_width=10, guided=each) for each in (True, False))
    assert f"With {guided.sample_size} more" in app.text
    assert even.sample_size > guided.sample_size
    assert f"With {even.sample_size} more" in app.set("radio", "Share them", False).text
    assert "must be above 0" in app.set("number_input", "Target", 0).text


@pytest.mark.parametrize(
    ("way", "sampling"), [("Where they help most", "by_signal"), ("In proportion", "simple")]
)
def test_six_cells_get_a_second_round_from_those_not_yet_drawn(
    app, offered, registry, tmp_path, way, sampling
):
    first, results = IDS[::6], tmp_path / "results.csv"
    answers = ["not found"] + ["yes" if i % 7 == 0 else "no" for i in range(99)]
    rows = (f"{person},yes,{answer}\n" for person, answer in zip(first, answers, strict=True))
    results.write_text("id,sampled,result\n" + "".join(rows))
    app.upload("One table", registry, results).click("Use these counts")
    offered.clear()
    step(app, "Review more").set("radio", "Share them", way != "In proportion").set(
        "text_input", "Seed", "5"
    )
    app.set("number_input", "Further reviews", 50).click("Draw 50 more")
    record = json.loads(file(offered, "draw-round-2.json"))
    assert (record["rounds"], record["sampling"]) == ([100, 50], sampling)
    pools = [IDS] if sampling == "simple" else [SIGNALLED, OTHERS]
    quotas = zip(pools, record["strata"].values(), strict=True)
    wanted = [p for ids, q in quotas for p in ranked(set(ids) - set(first), 5)[: q["drawn"]]]
    assert drawn(offered) == sorted(wanted)
    offered.clear()
    app.set("number_input", "Further reviews", 51)
    assert not offered


def test_a_round_split_among_groups_is_read_back(app, offered, registry, tmp_path):
    def results(name, ids):
        rows = (f"{person},yes,{'yes' if int(person[1:]) % 5 == 0 else 'no'}\n" for person in ids)
        (tmp_path / name).write_text("id,sampled,result\n" + "".join(rows))
        return tmp_path / name

    registry.write_text(registry.read_text().replace("site", "group"))
    files = [registry, results("first.csv", IDS[::7])]
    step(app.upload("One table", *files).click("Use these counts"), "Review more")
    offered.clear()
    app.click("Draw 200 more")
    (record := tmp_path / "draw.json").write_text(file(offered, ".json"))
    files += [results("second.csv", drawn(offered)), record]
    app.open("estimate").upload("One table", *files).click("Use these counts")
    data = app.test.session_state["loaded"].data
    assert (data.labels, data.rounds, data.reviewed) == (("N", "S"), (86, 200), 286)
    assert app.test.session_state["sampling"] == "by_signal"
