"""Retake the docs' pictures: ``python -m docs.make_images [AUDIT.csv]``.

With the CSV from ``anchorcrc audit --csv AUDIT.csv``, the chart of coverage is redrawn too.
"""

import sys
import tempfile
from pathlib import Path

import pandas as pd

from anchorcrc_core.methods.paper.fit import NARROW_RATIO
from anchorcrc_core.presentation.elements import palette
from anchorcrc_core.render.figures.style import Figure, axis, figure
from tests.browser.harness import Visitor, chromium, serving
from tests.browser.test_whole_study import follow_the_tutorial

IMAGES = Path(__file__).parent / "images"
LAPTOP = (1366, 768)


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


def take(user: Visitor, name: str) -> None:
    user.page.mouse.move(0, 0)
    user.page.evaluate("document.activeElement.blur()")
    user.page.wait_for_timeout(1500)  # Charts are drawn after the page has settled.
    user.page.screenshot(path=IMAGES / f"{name}.png")


if __name__ == "__main__":
    command = [sys.executable, "-m", "anchorcrc_core", "--no-browser", "--port"]
    with (
        serving(command) as (url, _),
        chromium() as browser,
        tempfile.TemporaryDirectory() as folder,
    ):
        take(Visitor(browser, url), "estimate")
        follow_the_tutorial(
            lambda path="": Visitor(browser, f"{url}/{path}", LAPTOP),
            Path(folder),
            lambda user, name: take(user, f"tutorial-{name}"),
        )
        for audit in sys.argv[1:]:
            page = browser.new_page(viewport={"width": 900, "height": 540})
            chart = coverage_figure(pd.read_csv(audit))
            page.set_content(chart.to_html(config={"staticPlot": True, "showSendToCloud": False}))
            page.locator(".js-plotly-plot").screenshot(path=IMAGES / "coverage.png")
