"""Every renderer draws each kind of chart at the numbers that it was given."""

from typing import get_args

import numpy as np
import pytest

from anchorcrc_core.presentation.elements.charts import Chart
from anchorcrc_core.render.figures.charts import chart_figure
from tests.render.drawn.drawings import (
    cached_numbers,
    from_html,
    from_office,
    from_plotly,
    office_chart,
)
from tests.render.drawn.examples import (
    BAND,
    BLUE,
    CURVES,
    FLOW,
    FOREST,
    GREEN,
    PLUM,
    RED,
    STORY,
    WHISKERS,
)
from tests.render.reports.reading import book_of, workbooks_in


@pytest.fixture(params=["Plotly", ".html", ".pptx", ".docx"])
def draw(request, export):
    if request.param == "Plotly":
        return lambda chart: from_plotly(chart_figure(chart, 400))
    read = from_html if request.param == ".html" else from_office
    return lambda chart: read(export(chart, request.param))


def near(numbers):
    return pytest.approx(np.array(numbers), abs=0.1)  # SVG has tenths of a pixel.


def nearest(places, place):
    return int(np.abs(np.array(places) - place).argmin())


def test_every_kind_of_chart_has_an_example():
    assert {type(each) for each in (FOREST, STORY, CURVES, WHISKERS, FLOW)} == set(get_args(Chart))


def test_a_forest_plot(draw):
    drawing = draw(FOREST)
    rows = [
        (RED, "Alder", "31 (22 to 58)", 31, [22, 58]),
        (GREEN, "Birch", "47 (−12 to 64)", 47, [-12, 64]),
        (BLUE, "Cedar", "76 (69 to 340)", 76, [69, 100]),
    ]
    levels = [drawing.dots_in(colour)[0, 1] for colour, *_ in rows]
    for i, (colour, name, figures, estimate, ends) in enumerate(rows):
        (line,) = drawing.lines_in(colour)
        assert drawing.dots_in(colour)[:, 0] == near([estimate])
        assert line[[0, -1]] == near([(end, levels[i]) for end in ends])
        assert [nearest(levels, drawing.place_of(text)[1]) for text in (name, figures)] == [i, i]
    assert any(
        [x for x, _ in points] == near([5, 5]) for _, points in drawing.lines if len(points) == 2
    )


def test_the_story(draw):
    drawing = draw(STORY)
    bars = np.array([drawing.lines_in(colour)[0] for colour in (RED, GREEN, BLUE, PLUM)])
    foot, head = bars[3, :, 1]  # It has no axis, so the last bar is the measure of the others.
    heights = 156 * (bars[:, :, 1] - foot) / (head - foot)
    assert heights == near([[0, 83], [68, 83], [68, 156], [0, 156]])
    for texts in (["Signals", "False", "Missed", "Estimate"], ["83", "− 15", "+ 88", "= 156"]):
        assert [drawing.place_of(text)[0] for text in texts] == near(bars[:, 0, 0])


def test_curves(draw):
    drawing = draw(CURVES)
    assert np.array(drawing.lines_in(RED)) == near([[(10, 4), (35, 47), (90, 72)]])
    assert np.array(drawing.lines_in(GREEN)) == near([[(27, -9), (81, -9)]])
    assert drawing.dots_in(BLUE) == near([(62, 58)])
    assert np.sort(drawing.lines_in(PLUM), axis=1) == near([[(41, 0), (41, 86)]])


def test_a_series_with_whiskers(draw):
    drawing = draw(WHISKERS)
    x = [drawing.place_of(month)[0] for month in ("March", "April", "June")]
    assert x[2] - x[1] == pytest.approx(2 * (x[1] - x[0]), rel=0.01)
    for colour, values in ((RED, [31, 47, 76]), (GREEN, [8, 19, 41])):
        points = list(zip(x, values, strict=True))
        assert drawing.dots_in(colour) == near(points)
        assert max(drawing.lines_in(colour), key=len) == near(points)
    whiskers = np.array([line for line in drawing.lines_in(RED) if len(line) == 2])
    assert whiskers[:, :, 0] == near([[each, each] for each in x])
    assert whiskers[:, :, 1] == near([[22, 58], [12, 64], [69, 97]])


def test_a_series_with_a_band(draw):
    drawing = draw(BAND)
    lines = np.array(sorted(drawing.lines_in(RED), key=lambda line: line[0, 1]))
    assert lines[:, :, 0] == near([[10, 35, 90]] * 3)
    assert lines[:, :, 1] == near([[22, 12, 69], [31, 47, 76], [58, 64, 97]])
    assert drawing.dots_in(BLUE) == near([(62, 58)])


@pytest.mark.parametrize("chart", [WHISKERS, BAND], ids=["whiskers", "band"])
def test_hovering_over_a_series_gives_its_limits(chart):
    (trace,) = [each for each in chart_figure(chart, 400).to_dict()["data"] if "customdata" in each]
    assert np.array(trace["customdata"]).tolist() == [[22, 58], [12, 64], [69, 97]]
    assert "%{customdata[0]:,.3~r} to %{customdata[1]:,.3~r}" in trace["hovertemplate"]


@pytest.mark.parametrize("suffix", [".pptx", ".docx"])
@pytest.mark.parametrize("chart", [FOREST, STORY, WHISKERS], ids=["forest", "story", "whiskers"])
def test_editing_an_office_chart_finds_the_numbers_that_are_drawn(chart, suffix, export):
    data = export(chart, suffix)
    (sheet,) = book_of(*workbooks_in(data, suffix))
    references = list(office_chart(data).iter("{*}numRef"))
    assert references
    for reference in references:
        cells = sheet[reference.findtext("{*}f").partition("!")[2]]
        assert [cell.value for (cell,) in cells] == pytest.approx(cached_numbers(reference))
