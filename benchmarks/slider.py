import statistics
import subprocess
import sys

from benchmarks.measuring import report, report_ratio
from tests.browser.harness import Visitor, chromium, serving

MOVES = 21

# From the release of the button to the first frame after the chart's label has changed.
WATCH = """() => {
    const label = () => document.querySelector('.js-plotly-plot')?.textContent.match(/\\d+ reviews/)?.[0];
    const before = label();
    window.redrawn = new Promise(done => addEventListener('pointerup', () => {
        const start = performance.now();
        const look = () => label() && label() !== before
            ? done(performance.now() - start) : requestAnimationFrame(look);
        look();
    }, {once: true, capture: true}));
}"""


def _move(user: Visitor, slider: int, share: float) -> float:
    user.hold_slider_at(slider, share)
    user.page.evaluate(WATCH)
    user.page.mouse.up()
    seconds = user.page.evaluate("window.redrawn") / 1000
    user.settle()
    return seconds


def run() -> None:
    ours = [sys.executable, "-m", "benchmarks.timed_app", "--no-browser", "--port"]
    trivial = [sys.executable, "-m", "streamlit", "run", "benchmarks/trivial_app.py"]
    trivial += ["--server.address", "127.0.0.1", "--server.port"]
    with (
        serving(ours, stdout=subprocess.PIPE, text=True) as (url, process),
        serving(trivial, stdout=subprocess.DEVNULL) as (trivial_url, _),
        chromium() as browser,
    ):
        plain = Visitor(browser, trivial_url)
        one_signal, tiers = (Visitor(browser, f"{url}/design") for _ in range(2))
        tiers.page.get_by_text("Tiers", exact=True).click()
        tiers.sees("Tiers, best split")
        sliders = (one_signal, 2), (tiers, 0), (plain, 0)
        shares = [0.3 + 0.4 * (i % 2) + 0.01 * i for i in range(MOVES)]
        moves = [[_move(*slider, share) for slider in sliders] for share in shares]
    scripts = [float(line.split()[1]) for line in process.stdout if line.startswith("script")]
    *redraws, yardstick = map(statistics.median, zip(*moves, strict=True))
    for place, (name, redraw) in enumerate(zip(("one signal", "tiers"), redraws, strict=True)):
        script = statistics.median(scripts[-2 * MOVES + place :: 2])
        report(f"Slider move, {name}: script time in ms", 1000 * script, 50)
        report_ratio(f"Release to redraw, {name} / a trivial app's", redraw, yardstick, 1.6)
