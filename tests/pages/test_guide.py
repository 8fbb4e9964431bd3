import re

import pytest

from anchorcrc_core.model.notice import CATALOGUE
from pages.panels.guide import manual


@pytest.mark.parametrize("topic", manual.sources())
def test_every_link_leads_to_a_topic_and_every_picture_is_inside(topic):
    text = re.sub(r"```.*?```|`[^`\n]*`", "", manual.markdown(topic), flags=re.DOTALL)
    topics = "|".join(manual.sources())
    for target in re.findall(r"\]\(([^)]*)\)", text):
        assert re.match(rf"guide\?topic=({topics})(#|$)|data:image/|https://", target)
    assert "![" not in re.sub(r"!\[[^\]]*\]\(data:", "", text)


def test_the_contents_begin_with_the_user_guide_and_all_exist():
    assert list(manual.contents()) == ["Guide", "Reference"]
    guide, reference = manual.contents().values()
    assert next(iter(guide)) == manual.FIRST_TOPIC
    assert sorted([*guide, *reference, "readme"]) == sorted(manual.topics())


def test_an_earlier_page_of_warnings_leads_to_the_one_page(start):
    text = start("guide", query={"topic": "record-warnings"}).text
    assert "`registry_size_needed`" in text
    assert "The guide has no page" not in text


def test_a_topic_in_the_address_is_not_taken_for_a_link(app, start):
    stored = app.type_counts(5, 6, 0, 39, 46, 404).stored
    guide = start("guide", query={"topic": "serving"}, stored=stored)
    assert "# Serving a team" in guide.text
    assert guide.stored == stored


def test_an_unknown_topic_says_so(start):
    text = start("guide", query={"topic": "../pyproject"}).text
    assert "The guide has no page" in text
    assert "# User guide" in text


def test_search_finds_a_term_by_its_full_name_and_leads_to_its_section(start):
    page = start("guide").set("text_input", "Search", "Positive predictive VALUE")
    assert page.text.index("(guide?topic=glossary#ppv)") == page.text.index("(guide?topic=")
    assert (
        "guide?topic=changing-study#a-refreshed-list"
        in page.set("text_input", "Search", "refreshed list").text
    )
    assert "No part of the guide" in page.set("text_input", "Search", "[zzz](x)").text
    assert "# User guide" in page.set("text_input", "Search", " ").text


def test_a_warning_links_to_its_entry_which_gives_the_next_step(app):
    assert (
        "[More](guide?topic=warnings#no_missed_cases_found)"
        in app.type_counts(5, 0, 1, 44, 46, 404).text
    )
    entry = (
        manual.markdown("warnings")
        .partition("#### `no_missed_cases_found`")[2]
        .partition("####")[0]
    )
    assert "**Next step:** Lean on" in entry
    assert manual.markdown("warnings").count("####") == len(CATALOGUE)


def test_search_takes_american_spellings(start):
    page = start("guide").set("text_input", "Search", "standardized")
    assert "(guide?topic=glossary#age-standardised)" in page.text
