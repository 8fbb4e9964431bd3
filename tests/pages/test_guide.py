import re

import pytest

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
    assert sorted([*guide, *reference, "readme"]) == sorted(manual.sources())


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
