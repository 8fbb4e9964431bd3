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
        design, plain = Visitor(browser, f"{url}/design"), Visitor(browser, trivial_url)
        shares = [0.3 + 0.4 * (i % 2) + 0.01 * i for i in range(MOVES)]
        moves = [(_move(design, 2, share), _move(plain, 0, share)) for share in shares]
    scripts = [float(line.split()[1]) for line in process.stdout if line.startswith("script")]
    report("Slider move, script time in ms", 1000 * statistics.median(scripts[-MOVES:]), 50)
    medians = map(statistics.median, zip(*moves, strict=True))
    report_ratio("Release to redraw / a trivial app's", *medians, 2)
