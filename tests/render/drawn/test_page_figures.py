"""The figures that only the dashboard has draw the numbers that they were given."""

from dataclasses import replace

import numpy as np
import pytest

from anchorcrc_core import Design, Labels, Scenario, Tier, compare_designs, simulate
from anchorcrc_core.methods.paper.estimators import Estimate, Limits
from anchorcrc_core.presentation.elements.palette import MISS
from anchorcrc_core.render.figures import planning
from anchorcrc_core.render.figures.design_comparisons import one_sample_figure, samples_figure
from anchorcrc_core.render.figures.simulations import (
    coverage_figure,
    intervals_figure,
    sampling_figure,
    width_figure,
)
from tests.render.drawn.drawings import from_plotly

TRUTH = 60
# Only the last interval misses the truth.
ESTIMATES = np.array([51.0, 67, 96])
LIMITS = Limits(np.array([42.0, 32, 89]), np.array([78.0, 84, 117]))


@pytest.fixture(scope="module")
def runs():
    scenarios = Scenario(500, TRUTH, 50), Scenario(500, TRUTH, 150)
    return [simulate(each, replicates=30, draws=100, threads=1) for each in scenarios]


@pytest.fixture(scope="module")
def comparison():
    registry = [Tier("A", 45, 35, 0, signalled=True), Tier("B", 15, 405, 0, signalled=False)]
    run = compare_designs(registry, 100, designs=["paper", "tiers"], replicates=3)
    backwards = ESTIMATES[::-1]
    first = {
        "paper": (Estimate(ESTIMATES, ESTIMATES), LIMITS),
        "tiers": (Estimate(backwards, backwards), Limits(LIMITS.low[::-1], LIMITS.high[::-1])),
    }
    return replace(run, _first=first)


def upright_intervals(figure):
    """From left to right: the foot, the dot, the head, and whether it is marked as a miss."""
    drawing = from_plotly(figure)
    dots = dict(point for _, point in drawing.dots)
    lines = sorted(drawing.lines, key=lambda line: line[1][0][0])
    return [(low, dots[x], high, colour == MISS) for colour, ((x, low), (_, high)) in lines]


def test_the_simulated_intervals(runs):
    method = "ml", "wald"
    run = replace(runs[0], _estimates={"ml": ESTIMATES}, _first_intervals={method: LIMITS})
    figure = intervals_figure(run, method, Labels())
    assert upright_intervals(figure) == [
        (42, 51, 78, False),
        (32, 67, 84, False),
        (89, 96, 117, True),
    ]
    (truth,) = figure.to_dict()["layout"]["shapes"]
    assert (truth["y0"], truth["y1"]) == (TRUTH, TRUTH)


def test_the_designs_side_by_side(comparison):
    first = [(42, 51, 78, False), (32, 67, 84, False), (89, 96, 117, True)]
    assert upright_intervals(samples_figure(comparison, Labels())) == first + first[::-1]


def test_one_sample_of_each_design(comparison):
    figure = one_sample_figure(comparison, revealed=True)
    drawing = from_plotly(figure)
    assert [point for _, point in drawing.dots] == [(51, 0), (96, 1)]
    ends = [(line[0], line[-1], colour == MISS) for colour, line in drawing.lines]
    assert ends == [((42, 0), (78, 0), False), ((89, 1), (117, 1), True)]
    assert drawing.place_of("<b>96</b> (89 to 117)") == (96, 1)
    assert [shape["x0"] for shape in figure.to_dict()["layout"]["shapes"]] == [80, TRUTH]


@pytest.mark.parametrize(
    ("draw", "column", "scale"),
    [(coverage_figure, "coverage", 100), (width_figure, "mean_width", 1)],
)
def test_coverage_and_width_are_those_of_the_table(draw, column, scale, runs):
    traces = {trace["name"]: trace for trace in draw(runs).to_dict()["data"]}
    tables = [run.to_frame().set_index(["estimator", "interval"])[column] for run in runs]
    for name, key in (("Random sample", ("random_sample", "wald")), ("ML, Wald", ("ml", "wald"))):
        assert traces[name]["y"] == pytest.approx([scale * table[key] for table in tables])
        assert [tick.partition("<")[0] for tick in traces[name]["x"]] == ["10%", "30%"]


def test_each_estimator_peaks_where_its_estimates_lie(runs):
    centres = {"ml": 55, "random_sample": 70, "plug_in": 40, "chapman": 95}
    spread = np.array([-2.0, -1, 0, 0, 1, 2])
    run = replace(runs[0], _estimates={name: x + spread for name, x in centres.items()})
    traces = sampling_figure(run, Labels()).to_dict()["data"]
    peaks = [trace["x"][np.argmax(trace["y"])] for trace in traces]
    assert peaks == pytest.approx([55, 70, 40, 95], abs=0.5)


def test_the_heat_map_has_each_number_at_its_own_guesses(monkeypatch):
    def spelled(design, target, ppv, caught):
        return 1000 * np.rint(100 * ppv) + np.rint(100 * caught)

    monkeypatch.setattr(planning, "reviews_needed", spelled)
    design = Design(1000, 0.1, completeness=0.33, ppv=0.72)
    spec = planning.what_if_figure(design, 20, 400).to_dict()
    (heat,), layout = spec["data"], spec["layout"]
    column, row = layout["xaxis"]["ticktext"].index("72%"), layout["yaxis"]["ticktext"].index("33%")
    assert (heat["z"][row][column], heat["text"][row][column]) == (72_033, "72,033")
    assert (layout["shapes"][0]["x0"], layout["shapes"][0]["y0"]) == (column - 0.5, row - 0.5)
