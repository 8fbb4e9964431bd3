"""From entering a count to the new answer: alone, nine at the same moment, and beside a simulation."""

import itertools
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from typing import NamedTuple

from anchorcrc_core import CellCounts, Study, analyze
from anchorcrc_core.saved.link import to_query
from benchmarks.measuring import report_ratio
from tests.browser.harness import Visitor, chromium, serving

DASHBOARD = [sys.executable, "-m", "anchorcrc_core", "--no-browser", "--port"]
TRIVIAL = [sys.executable, "-m", "streamlit", "run", "benchmarks/trivial_app.py"]
TRIVIAL += ["--server.address", "127.0.0.1", "--server.port"]
SESSIONS = 9

# At the agreed moment, commit what is typed. The clock stops once the right answer is painted.
ENTER = """([moment, place, answer]) => {
    const before = document.querySelector(place).textContent;
    window.answered = new Promise((done, fail) => setTimeout(() => {
        setTimeout(fail, 30000, new Error(`No ${answer} in ${document.querySelector(place).textContent}`));
        const watcher = new MutationObserver(() => {
            const text = document.querySelector(place)?.textContent;
            if (text === before || !text?.includes(answer)) return;
            watcher.disconnect();
            requestAnimationFrame(() => setTimeout(() => done(Date.now() - moment)));
        });
        watcher.observe(document.body, {subtree: true, childList: true, characterData: true});
        document.activeElement.blur();
    }, moment - Date.now()));
}"""


class App(NamedTuple):
    field: str
    place: str
    answer: Callable[[int], str]


# With 8 of 10 reviewed signals true, 100 signals hold 80 cases. With 10 of 100 others a case, each
# 10 more of those add one. So no two entries share an answer, and nothing can come from a cache.
COUNTS = CellCounts(8, 10, 2, 90, 90, 100)
OURS = App("n6 (", ".answer", lambda n6: f"We estimate {90 + n6 // 10:,} cases")
OUR_CHART = App("n6 (", ".js-plotly-plot", lambda n6: f"{90 + n6 // 10:,}")
FLOOR = App("Value", ".js-plotly-plot", lambda value: f"{value} reviews")

_entries = itertools.count(900, 10)


def response_seconds(app: App, users: list[Visitor]) -> float:
    """The median, when all of these users enter a count at once."""
    entries = [next(_entries) for _ in users]
    for user, entry in zip(users, entries, strict=True):
        user.page.get_by_label(app.field).fill(str(entry))
    moment = 1000 * (time.time() + 0.2 * len(users))
    for user, entry in zip(users, entries, strict=True):
        user.page.evaluate(ENTER, [moment, app.place, app.answer(entry)])
    seconds = [user.page.evaluate("window.answered") / 1000 for user in users]
    for user in users:
        user.page.wait_for_selector('[data-test-script-state="notRunning"]')
    users[-1].settle()
    return statistics.median(seconds)


def run() -> None:
    with (
        serving(DASHBOARD, stdout=subprocess.DEVNULL) as (url, _),
        serving(TRIVIAL, stdout=subprocess.DEVNULL) as (trivial_url, _),
        chromium() as browser,
    ):
        link = f"{url}/?{to_query(Study(analyze(COUNTS, headline='auto')))}"
        ours, floor = [], []

        def measure(
            name: str, sessions: int, repeats: int, target: float | None, app: App = OURS
        ) -> None:
            while len(ours) < sessions:
                ours.append(Visitor(browser, link))
                floor.append(Visitor(browser, f"{trivial_url}/?typed"))
            turns = [
                (response_seconds(app, ours[:sessions]), response_seconds(FLOOR, floor[:sessions]))
                for _ in range(repeats + 1)
            ]
            report_ratio(name, *map(statistics.median, zip(*turns[1:], strict=True)), target)

        measure("Count to answer / a trivial app's", 1, 15, 1.5)
        measure("Count to the chart below it / a trivial app's", 1, 5, None, OUR_CHART)
        measure("Nine sessions at once / a trivial app's nine", SESSIONS, 7, 2)
        simulating = Visitor(browser, f"{url}/simulate")
        simulating.page.get_by_text("Size of the run").click()
        simulating.fill("Simulated studies", "300,000")
        simulating.page.get_by_role("button", name="Run the simulation").click()
        simulating.sees("s left")
        measure("Count to answer, both beside a simulation", 1, 5, None)
        measure("Nine at once, both beside a simulation", SESSIONS, 3, None)
        simulating.sees("s left")
