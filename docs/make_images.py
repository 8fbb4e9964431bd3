"""Redraw the docs' two images: ``python -m docs.make_images AUDIT.csv``.

The CSV comes from ``anchorcrc audit --csv AUDIT.csv``.
"""

import sys
from pathlib import Path

import pandas as pd

from anchorcrc_core.methods.paper.fit import NARROW_RATIO
from anchorcrc_core.presentation.elements import palette
from anchorcrc_core.render.figures.style import Figure, axis, figure
from tests.browser.harness import Visitor, chromium, serving

IMAGES = Path(__file__).parent / "images"


def coverage_figure(audit: pd.DataFrame) -> Figure:
    grid = audit[audit["source"] == "grid"].sort_values("paper")
    places = list(range(1, len(grid) + 1))

    def points(name: str, column: str, interval: str, symbol: str) -> dict[str, object]:
        marker = {"color": palette.colour("ml", interval), "symbol": symbol, "size": 8}
        y = grid[column].tolist()
        return {"x": places, "y": y, "name": name, "mode": "markers", "marker": marker}

    notice = {
        "type": "bar",
        "x": places,
        "y": grid[f"notice_{NARROW_RATIO}"].tolist(),
        "yaxis": "y2",
        "marker": {"color": palette.MISS},
        "showlegend": False,
    }
    nominal = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": 0.95, "y1": 0.95}
    return figure(
        [
            points("The paper's interval", "paper", "adjusted", "circle"),
            points(
                "Finite-population interval", "finite_population", "finite_population", "diamond"
            ),
            notice,
        ],
        520,
        xaxis=axis("The 72 settings, ordered by the paper's coverage", anchor="y2", showgrid=False),
        yaxis=axis("Coverage", tickformat=".0%", domain=[0.3, 1]),
        yaxis2=axis("Notice fires", tickformat=".0%", domain=[0, 0.22]),
        shapes=[nominal | {"line": {"width": 1}}],
        showlegend=True,
    )


if __name__ == "__main__":
    command = [sys.executable, "-m", "anchorcrc_core", "--no-browser", "--port"]
    with serving(command) as (url, _), chromium() as browser:
        page = Visitor(browser, url).page
        page.locator(".js-plotly-plot").wait_for()
        page.screenshot(path=IMAGES / "estimate.png")
        page = browser.new_page(viewport={"width": 900, "height": 540})
        chart = coverage_figure(pd.read_csv(sys.argv[1]))
        page.set_content(chart.to_html(config={"staticPlot": True, "showSendToCloud": False}))
        page.locator(".js-plotly-plot").screenshot(path=IMAGES / "coverage.png")
