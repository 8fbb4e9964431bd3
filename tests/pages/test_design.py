"""The Design page, and what becomes of its designs."""

import math
import re
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest

from anchorcrc_core import Design, Plan, TierDesign, TierPlan
from anchorcrc_core.presentation.elements import numbers
from anchorcrc_core.saved.link import from_query
from pages.draft.design_inputs import ONE_SIGNAL, TIERS
from tests.planning.test_margin import by_hand
from tests.review.studies import REGISTRY


@pytest.fixture
def page(app):
    """Without counts, it starts from a registry of 1,000 with 100 cases."""
    return app.click("Clear").open("design")


def view(page, name):
    return page.show_tab("design_view", name)


def presented(page):
    """What Present says about designs. The exports and saved files share its study."""
    for more in page.open("present").test.menu_button:
        if "Design" in more.options:
            more.click("Design")
            return page.run().text
    return ""


def test_the_slider_and_the_number_of_reviews_stay_in_step(page, monkeypatch):
    # Nothing slow may run on a move.
    monkeypatch.delattr("anchorcrc_core.planning.checking.analyse")
    page.set("slider", "Sampling rate", 10.0)
    assert page.widget("number_input", "Reviews").value == 100
    assert f"±{by_hand([(75, 54), (925, 46)], 100):.1f} cases" in page.text
    assert page.set("number_input", "Reviews", 350).widget("slider", "Sampling rate").value == 35


def test_a_rare_outcome_in_a_large_registry_gets_a_finer_slider(page):
    page.set("text_input", "Registry size", "5,000,000").set("text_input", "Prevalence", "0.1")
    assert page.widget("slider", "Sampling rate").max == 0.5  # 25,000 reviews.
    assert "missed cases" in page.text


def test_impossible_guesses_are_explained(page):
    assert "cannot hold together" in page.set("slider", "PPV", 1.0).text
    assert page.widget("slider", "PPV").value == 1


def test_every_guess_reaches_the_plan(page):
    page.set("text_input", "Registry size", "3000").set("text_input", "Prevalence", "20")
    page.set("slider", "signals catch", 80.0).set("slider", "PPV", 60.0)
    page.set("text_input", "Cost", "7").set("text_input", "Confidence", "90")
    view(page, "Split by signal").set("radio", "Sample this way", "neyman")
    plan = Plan(Design(3000, 0.2, 0.8, 0.6, 0.9), 200, "neyman")
    assert (
        f"1,400), expect an estimate of about 600, to within {numbers.plus_minus(plan.expected_margin)}"
        in page.text
    )


def test_each_view(page):
    assert "In 1,000 simulated studies" in page.click("Check by simulation").text
    assert "Design A" in view(page.click("Pin to compare"), "Pinned designs").text
    assert "Design A" not in page.click("Unpin A").text
    assert "negligible" in view(page, "Split by signal").text
    assert "heatmap" in view(page, "If the guesses are wrong").charts[0]
    view(page, "Be surer of the target").set("selectbox", "Unit", "cases").set(
        "text_input", "Target", "30"
    )
    assert "Met 90% of the time" in page.click("Find the sample").text
    fewest = next(n for n in range(195, 210) if by_hand([(75, 54), (925, 46)], n) <= 30)
    assert f"With {fewest} reviews" in page.click(f"Use {fewest}").text
    page.set("text_input", "Cost", "40").set("text_input", "Budget", "5000")
    assert "With 125 reviews" in page.click("Spend the budget").text
    assert (page.plan_frame["target"]["at"], page.plan_frame["budget"]["at"]) == (30, 125)


def test_a_bad_target_or_budget_is_explained_and_the_plan_stays(page):
    text = page.set("text_input", "Target", "-3").set("text_input", "Budget", "100").text
    for words in ("The target is -3", "needs a cost per review", "With 200 reviews"):
        assert words in text


def test_a_known_number_of_signals_is_kept_to(page):
    assert "mean 75 signals, 54 of them true, and 46 missed" in page.text
    assert (
        "125 signals, 90 of them true, and 10 missed"
        in page.set("text_input", "Signals", "125").text
    )
    assert "125 signals, 50 of them true" in page.set("slider", "PPV", 40.0).text
    assert (
        "hold 120 true cases, but the prevalence allows 100" in page.set("slider", "PPV", 96.0).text
    )


def test_the_known_ppv_curve_waits_to_be_asked_for(page):
    assert len(page.plan_frame["lines"]) == 2
    assert len(page.set("checkbox", "known PPV", True).plan_frame["lines"]) == 3


def test_tiers_reach_the_plan_and_outlast_a_reload(page, monkeypatch):
    monkeypatch.setattr("anchorcrc_core.planning.checking.of_the_total.__defaults__", (50, 0))
    rows = [["*a*", "3000", "3", False], ["b", "1,000", None, True], [None, None, None, False]]
    page.test.session_state["design_tiers"] = rows
    assert "Fill in the people" in page.set("radio", "What is known", TIERS).text
    rows[1][2] = "60,0"
    page.test.session_state["design_tiers"] = rows
    page.run().set("number_input", "Reviews", 300).set("text_input", "Confidence", "90")
    plan = TierPlan(TierDesign([("*a*", 3000, 0.03), ("b", 1000, 0.6, True)], 0.9), 300)
    said = f"about 690, to within {numbers.plus_minus(plan.half_width)}"
    assert said in page.text
    assert "In 50 simulated studies of 690" in page.click("Check by simulation").text
    again = page.click("Pin to compare").reloaded("design")
    assert said in again.text
    assert "Best split of 2 tiers" in view(again, "Pinned designs").text


OWN = 5, 6, 0, 39, 46, 404  # 111 cases among 500, from 50 reviews.


def test_the_guesses_follow_the_counts_until_the_user_changes_them(app):
    assert "about 156" in app.open("design").text
    app.open("estimate").type_counts(*OWN).open("design")
    assert "about 111" in app.text
    # Five of five signals were true, which a guess takes as 5.5 of 6: 51 × 5.5/6 + 449 × 6/45.
    assert "about 107" in app.set("radio", "What is known", TIERS).text
    app.set("number_input", "Reviews", 60).open("estimate").type_counts(8, 1, 2, 89, 90, 810)
    assert "With 60 reviews" in app.open("design").text
    assert "With 100 reviews" in app.click("Start again").text


def test_the_registry_is_carried_from_one_signal_to_tiers_and_back(app):
    page = app.open("design").set("text_input", "Registry size", "12000")
    page.set("text_input", "Prevalence", "4").set("text_input", "Signals", "400")
    assert "about 480" in page.set("radio", "What is known", TIERS).text
    assert [row[1] for row in page.test.session_state["design_tiers"]] == ["400", "11,600"]
    page.test.session_state["design_tiers"] = own = [
        ["a", "50", "10", False],
        ["b", "950", "50", True],
    ]
    assert (
        page.run().set("radio", "What is known", ONE_SIGNAL).widget("text_input", "Signals").value
        == "400"
    )
    page.set("radio", "What is known", TIERS)
    assert page.test.session_state["design_tiers"] == own
    assert "describe different registries" in page.text


def test_tiers_follow_each_change_in_the_number_of_signals(app):
    page = app.open("design")
    for signals in ("120", "100"):
        page.set("radio", "What is known", ONE_SIGNAL).set("text_input", "Signals", signals)
        page.set("radio", "What is known", TIERS)
        assert page.test.session_state["design_tiers"][0][1] == signals
        assert "different registries" not in page.text


def test_the_guesses_that_are_still_the_examples_are_named(app):
    assert "These guesses are from the example’s counts" in app.open("design").text
    app.set("text_input", "Registry size", "5000")
    assert "Still the example’s: prevalence, share caught, PPV." in app.text
    assert "Still the example’s: prevalence" in app.set("radio", "What is known", TIERS).text
    app.set("radio", "What is known", ONE_SIGNAL)
    app.set("text_input", "Prevalence", "9").open("estimate").type_counts(*OWN).open("design")
    assert "Still the example’s: share caught, PPV." in app.text
    assert "example’s" not in app.set("slider", "PPV", 60).set("text_input", "Signals", "400").text


def test_typed_tiers_give_their_registry_to_one_signal(page):
    page.test.session_state["design_tiers"] = [["a", "3000", "3", False], ["b", "1000", "60", True]]
    page.set("radio", "What is known", TIERS).set("radio", "What is known", ONE_SIGNAL)
    assert page.plan_frame["note"].startswith(
        "These guesses mean 1,000 signals, 600 of them true, and 90"
    )


def test_a_sample_without_a_missed_case_does_not_promise_a_margin_of_nothing(app):
    page = app.type_counts(3, 0, 2, 195, 45, 1755).open("design")
    assert page.plan_frame["note"].endswith("and 5 missed cases.")  # 1,950 × ½/196


@pytest.mark.parametrize("allocation", ["neyman", "all_signals"])
def test_the_target_is_met_with_the_split_that_is_chosen(page, allocation):
    view(page, "Split by signal").set("radio", "Sample this way", allocation)
    reviews = page.click("Meet the target with this split").widget("number_input", "Reviews").value
    design = Design(1000, 0.1, 0.54, 0.72)
    enough, fewer = (Plan(design, n, allocation).expected_margin for n in (reviews, reviews - 1))
    assert enough <= 20 < fewer


def test_exploring_changes_nothing_until_a_plan_is_adopted(app):
    page = app.type_counts(*OWN).open("design").set("text_input", "Registry size", "3000")
    assert not presented(page)
    assert "registry of 3,000" in presented(page.open("design").click("Adopt this plan"))
    page.open("design").set("radio", "What is known", TIERS).set("number_input", "Reviews", 77)
    assert "registry of 3,000: with 50 reviews" in presented(page)
    assert "With 50 reviews" in page.open("design").click("Show the study's plan").text
    assert not presented(page.click("Drop the study's plan"))


@pytest.mark.parametrize("change", ["Clear", "Load example"])
def test_a_plan_does_not_outlive_its_study_unless_that_is_undone(app, change):
    app.type_counts(*OWN).open("design").click("Adopt this plan").click("Pin to compare")
    assert "with 50 reviews" in presented(app)
    assert not presented(app.open("estimate").click(change))
    assert "with 50 reviews" in presented(app.open("estimate").click("Bring my entries back"))


def test_a_plan_is_presented_before_there_are_counts_with_its_confidence_level(page):
    page.set("text_input", "Confidence", "90").click("Adopt this plan")
    assert "a 90% interval with a margin of" in page.open("present").text


def test_a_plan_takes_the_examples_place_on_present_and_in_the_exports(app, offered):
    app.open("design").set("text_input", "Registry size", "3000").click("Adopt this plan")
    shown = app.open("present").text
    assert ">Registry case count</h1>" in shown
    assert "among 3,000 people" in shown
    assert "not this registry&#x27;s: prevalence, share caught and PPV." in shown
    offered.clear()
    app.open("estimate").show_tab("estimate_tab", "Export, save and open")
    report = offered["registry-case-count.html"]().decode()
    assert ("We will estimate" in report, "118.5" in report) == (True, False)


def plan_for(page, aim):
    return page.set("radio", "What will be reported", aim)


def test_a_small_subgroup_is_offered_its_own_rate_and_the_draw_follows(page, tmp_path, offered):
    people = REGISTRY.assign(kind=np.where(REGISTRY.index % 10, "usual", "rare"))
    people.to_csv(path := tmp_path / "list.csv", index=False)
    assert "Give each subgroup" in plan_for(page, "Subgroups").text
    page.add("registry's list", path).set("selectbox", "Column", "kind").click("Take its shares")
    page.set("selectbox", "Unit", "percentage_points").set("text_input", "Target", "5")
    page.set("text_input", "Cost", "10").set("text_input", "Charts lost", "20")
    assert "The target is missed in rare." in page.text
    assert "unreliable" in page.plan_frame["table"]
    offer = page.widget("checkbox", "at their own rate").label
    (extra,) = map(int, re.findall(r"(\d+) more reviews", offer))
    to_draw = math.ceil((200 + extra) / 0.8)
    assert offer.endswith(f"costing {10 * (to_draw - 250):,}")
    page.set("checkbox", "at their own rate", True).click("Adopt this plan")
    page = page.reloaded("design")
    assert page.widget("button", "Drop the study's plan")
    page.open("review").add("list", path).click(f"Draw {to_draw} records")
    strata = page.test.session_state["draw"].strata
    drawn = sum(quota.drawn for name, quota in strata.items() if name.startswith("rare"))
    assert drawn == math.ceil((20 + extra) / 0.8)


def test_a_difference_has_a_power_a_size_for_it_and_a_budget_for_both(page):
    page.set("text_input", "Registry size", "4000").set("slider", "signals catch", 70.0)
    plan_for(page.set("slider", "PPV", 80.0).set("number_input", "Reviews", 500), "A difference")
    assert "prevalences are the same" in page.set("text_input", "Its prevalence", "10").text
    assert "10.0% from 14.0% is 84%" in page.set("text_input", "Its prevalence", "14").text
    assert (
        "from 14.0% is 80%. The smallest difference with 80% power is 4.0"
        in page.click("Reach that").text
    )
    page.set("text_input", "Cost", "10").set("text_input", "Budget", "5000")
    assert "With 250 and 250 reviews" in page.click("Spend the budget").text


def test_a_pinned_design_can_be_brought_back_and_adopted(page):
    page.set("text_input", "Charts lost", "10").click("Pin to compare")
    page.set("text_input", "Charts lost", "").set("number_input", "Reviews", 300).click(
        "Pin to compare"
    )
    assert (
        "With 200 reviews (20% of the registry; draw 223)"
        in view(page, "Pinned designs").click("back A").text
    )
    assert page.test.session_state["plan"] is None
    assert "With 300 reviews" in page.click("Adopt B").text
    assert page.test.session_state["plan"].sample_size == 300
    assert "We will estimate" in view(page, "Protocol").text


def test_the_chart_is_that_of_the_split_and_gives_the_buttons_size(page):
    view(page, "Split by signal").set("radio", "Sample this way", "all_signals")
    size = page.widget("button", "Meet the target").label.partition(": ")[2]
    assert page.plan_frame["target"]["text"].endswith(f": {size}")
    curve, mark = page.plan_frame["lines"][0], page.plan_frame["mark"]
    assert np.interp(mark["x"], curve["x"], curve["y"]) == pytest.approx(mark["y"], rel=0.01)


def test_a_plan_for_another_registry_is_pointed_out_beside_the_counts(app):
    app.open("design").click("Adopt this plan").open("estimate")
    assert "include a plan" not in app.type_counts(14, 17, 3, 166, 66, 800).text
    assert "a plan for a registry of 1,029, not 500" in app.type_counts(*OWN).text
    assert not presented(app.click("Drop the plans"))


def test_a_plan_waits_for_its_counts(page):
    page.click("Adopt this plan").open("estimate").click("Clear").type_counts(*OWN)
    assert "registry of 1,000" in presented(page)


def test_saving_says_that_a_plan_is_not_adopted_and_does_not_save_the_example_for_it(app):
    def saved():
        return from_query(parse_qs(urlsplit(app.click("Copy link").test.code[-1].value).query))

    app.open_tabs["save_popover"] = True
    assert "not adopted" not in app.open("design").run().text
    assert "not adopted" in app.set("text_input", "Registry size", "3000").text
    assert (saved().counts, saved().plan) == (None, None)
    assert "not adopted" not in app.click("Adopt it").text
    assert saved().plan.design.population == 3000


@pytest.mark.parametrize("name", ["design", "simulate", "guide"])
def test_a_plan_is_saved_from_any_page_without_the_example(app, start, name):
    app.open("design").set("text_input", "Registry size", "3000").click("Adopt this plan")
    app.test.session_state["sim_replicates"] = "2"
    app.open_tabs["save_popover"] = True
    assert "The example's counts are left out" in app.open(name).run().text
    query = parse_qs(urlsplit(app.click("Copy link").test.code[-1].value).query)
    study = from_query(query)
    assert (study.counts, study.plan.design.population) == (None, 3000)
    opened = start(query=query)
    assert "plan is on the Design page" in opened.text
    assert opened.open("design").widget("text_input", "Registry size").value == "3,000"


def test_the_check_by_simulation_shows_subgroups_names_as_typed(page, tmp_path):
    people = REGISTRY.assign(income=np.where(REGISTRY.index % 2, "$0-$9,999", "$10,000+"))
    people.to_csv(path := tmp_path / "list.csv", index=False)
    plan_for(page, "Subgroups").add("registry's list", path).set("selectbox", "Column", "income")
    assert r"for \$0-\$9,999 (planned" in page.click("Take its shares").click("Check by").text


def test_a_draw_that_leaves_the_adopted_plan_says_so_and_offers_both_ways(page, tmp_path):
    REGISTRY.to_csv(path := tmp_path / "list.csv", index=False)
    page.set("text_input", "Cost", "€40").click("Adopt this plan").set(
        "number_input", "Reviews", 240
    )
    assert "costing €9,600" in page.text
    assert "not by the plan that you adopted, of 200" in page.open("review").add("list", path).text
    assert page.click("Draw by the adopted plan").widget("button", "Draw 200 records")
    assert "you adopted" not in page.text
    page.set("number_input", "Reviews", 240).click("Adopt this one instead")
    assert page.test.session_state["plan"].sample_size == 240


@pytest.mark.parametrize(("size", "fits"), [("2000", True), ("3000", False)])
def test_the_plans_target_is_offered_only_for_the_list_that_it_fits(page, tmp_path, size, fits):
    REGISTRY.to_csv(path := tmp_path / "list.csv", index=False)
    page.set("text_input", "Registry size", size).set("text_input", "Prevalence", "18")
    page.set("text_input", "Signals", str(REGISTRY["flag"].sum())).click("Adopt this plan")
    assert ("target is ±" in page.open("review").add("list", path).text) == fits
