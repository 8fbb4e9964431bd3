"""Charts in which no two numbers are alike and no interval is symmetric, so that a swap shows."""

import numpy as np

from anchorcrc_core.presentation.elements.charts import (
    Curves,
    Flow,
    Forest,
    ForestRow,
    Line,
    Mark,
    Node,
    Series,
    Step,
    Story,
    Track,
)

RED, GREEN, BLUE, PLUM = "#AA1111", "#11AA11", "#1111AA", "#AA11AA"

FOREST = Forest(
    [
        ForestRow("Alder", "", 31, 22, 58, RED, "strong"),
        ForestRow("Birch", "", 47, -12, 64, GREEN, ""),
        ForestRow("Cedar", "", 76, 69, 340, BLUE, "muted"),  # It runs off the axis.
    ],
    "Difference",
    (-20, 100),
    rule=5,
)
STORY = Story(
    [
        Step("Signals", 0, 83, "83", RED),
        Step("False", 68, 83, "− 15", GREEN),
        Step("Missed", 68, 156, "+ 88", BLUE),
        Step("Estimate", 0, 156, "= 156", PLUM),
    ]
)
CURVES = Curves(
    [Line("Rising", np.array([10.0, 35, 90]), np.array([4.0, 47, 72]), RED)],
    "Across",
    "Up",
    (-20, 100),
    bars=(Line("From 27 to 81", np.array([27.0, 81]), np.array([-9.0, -9]), GREEN),),
    marks=(Mark(62, 58, "Chosen", BLUE),),
    rule=Mark(41, 86, "Threshold", PLUM),
)
_ESTIMATES = np.array([31.0, 47, 76])
_LIMITS = np.array([22.0, 12, 69]), np.array([58.0, 64, 97])
WHISKERS = Series(
    np.array([0.0, 1, 3]),
    [Track("Cases", _ESTIMATES, RED, _LIMITS), Track("Signals", np.array([8.0, 19, 41]), GREEN)],
    "Month",
    "Number",
    (0, 100),
    ticks=["March", "April", "June"],
)
BAND = Series(
    np.array([10.0, 35, 90]),
    [Track("Corrected", _ESTIMATES, RED, _LIMITS)],
    "Sensitivity",
    "Number",
    (0, 100),
    marks=(Mark(62, 58, "Adopted", BLUE),),
)
FLOW = Flow(
    [
        [Node("1,029", "listed", RED)],
        [Node("83", "signalled", GREEN, 0), Node("946", "others", GREEN, 0)],
        [Node("14", "confirmed", BLUE, 0), Node("17", "found", BLUE, 1)],
    ]
)
