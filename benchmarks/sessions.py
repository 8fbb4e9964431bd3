"""Ten sessions: nine enter a count at the same moment, and one may be simulating."""

import statistics
import subprocess
import sys
import time

from benchmarks.measuring import report
from tests.browser.harness import Visitor, chromium, serving

# At the agreed moment, commit the typed count; then wait for this session's own right answer.
ENTER = """([moment, answer]) => {
    window.answered = new Promise(done => setTimeout(() => {
        const start = performance.now();
        document.activeElement.blur();
        const look = () => document.querySelector('.answer')?.textContent.includes(answer)
            ? done(performance.now() - start) : setTimeout(look, 10);
        look();
    }, moment - Date.now()));
}"""


def _response_seconds(users: list[Visitor], first_n2: int) -> list[float]:
    """With 8 of 10 signals true and 100 of 1,000 others reviewed, the estimate is 80 + 10 × n2."""
    for n2, user in enumerate(users, start=first_n2):
        user.type_counts((8, n2, 2, 100 - n2, 90, 1))
        user.page.get_by_label("n6 (").fill("900")
    moment = 1000 * (time.time() + 0.3 * len(users))
    for n2, user in enumerate(users, start=first_n2):
        user.page.evaluate(ENTER, [moment, f"We estimate {80 + 10 * n2} cases among 1,100"])
    return [user.page.evaluate("window.answered") / 1000 for user in users]


def run() -> None:
    command = [sys.executable, "-m", "anchorcrc_core", "--no-browser", "--port"]
    with serving(command, stdout=subprocess.DEVNULL) as (url, _), chromium() as browser:
        users, simulating = (
            [Visitor(browser, url) for _ in range(9)],
            Visitor(browser, f"{url}/simulate"),
        )

        def measure(when: str, first_n2: int) -> None:
            singly = [_response_seconds([user], first_n2)[0] for user in users[:5]]
            report(f"One session answers{when}, median s", statistics.median(singly))
            together = _response_seconds(users, first_n2 + 1)
            slowest = f"slowest {max(together):.2f} s"
            report(f"Nine at once{when}, median s", statistics.median(together), detail=slowest)

        measure("", 1)
        simulating.page.get_by_text("Size of the run").click()
        simulating.fill("Simulated studies", "300,000")
        simulating.click("Run the simulation")
        measure(" beside a simulation", 11)
        simulating.sees("s left")
