"""One colour per estimator everywhere, from Okabe and Ito's colour-blind-safe set.

The ML estimator's intervals are shades of its blue, and differ in their dashes too.
"""

INK = "#1B2733"
MUTED = "#586574"
GRID = "#E3E8EE"
MISS = "#D55E00"
BLUE, ORANGE, GREEN = "#0072B2", "#E69F00", "#009E73"
ESTIMATOR = {
    "ml": BLUE,
    "random_sample": ORANGE,
    "plug_in": GREEN,
    "chapman": "#CC79A7",
    "anchor": "#7A7A7A",
}
_ML_SHADES = {"adjusted": "#56B4E9", "finite_population": "#06304F", "wald": "#56B4E9"}
_ML_DASHES = {"adjusted": "dash", "finite_population": "dot", "wald": "dashdot"}
_DASHES = {"random_sample": "dash", "plug_in": "dot", "chapman": "dashdot", "anchor": "longdash"}

SIGNALS = "#7C8B9B"
FALSE_SIGNALS = MISS
MISSED_CASES = "#56B4E9"


def colour(estimator: str, interval: str = "") -> str:
    return _ML_SHADES.get(interval, BLUE) if estimator == "ml" else ESTIMATOR[estimator]


def dash(estimator: str, interval: str = "") -> str:
    return _ML_DASHES.get(interval, "solid") if estimator == "ml" else _DASHES[estimator]


def tint(colour: str) -> str:
    """A pale shade, to go behind text."""
    return "#" + bytes(round(255 - 0.1 * (255 - part)) for part in bytes.fromhex(colour[1:])).hex()
