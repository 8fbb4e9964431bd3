"""A real server and a real Chromium, for the browser tests and the benchmarks."""

import shutil
import socket
import subprocess
import time
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

# The headless shell comes first: it opens a page for a third less work.
_BROWSERS = "chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"
CHROMIUM = next(filter(None, map(shutil.which, _BROWSERS)), None)
TIMEOUT_MS = 60_000

_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-first-run",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]

# On a busy machine the page looks idle for a while after it has asked the server for a rerun.
_NOTE_REQUESTS = """{
    const send = WebSocket.prototype.send;
    WebSocket.prototype.send = function (message) {
        window.answerDue = performance.now() + 5000;
        this.addEventListener("message", () => (window.answerDue = 0), { once: true });
        send.call(this, message);
    };
}"""


@contextmanager
def serving(command, port=0, **options):
    """Run ``command`` with a free loopback port appended, and give its address and process."""
    with socket.create_server(("127.0.0.1", port)) as probe:
        port = probe.getsockname()[1]
    process = subprocess.Popen([*map(str, command), str(port)], **options)
    try:
        for _ in range(600):
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0 or process.poll() is not None:
                    break
            time.sleep(0.1)
        yield f"http://127.0.0.1:{port}", process
    finally:
        process.kill()
        process.wait()


@contextmanager
def chromium(*flags):
    expect.set_options(timeout=TIMEOUT_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=[*_FLAGS, *flags])


class Visitor:
    """One person's browser session, with a log of every address that it asked for."""

    def __init__(self, browser, url, size=(1280, 720)):
        self.page = browser.new_page(viewport={"width": size[0], "height": size[1]})
        self.page.set_default_timeout(TIMEOUT_MS)
        self.page.add_init_script(_NOTE_REQUESTS)
        self.requests = []
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.page.on("websocket", lambda connection: self.requests.append(connection.url))
        self.go(url)

    def go(self, url=None):
        """Open an address in this tab, or reload it."""
        self.page.goto(url) if url else self.page.reload()
        self.page.locator("h1, [data-testid=stAlert]").first.wait_for()
        self.settle()

    def settle(self):
        """Wait until the app has been idle for a while, since a rerun takes a moment to start."""
        self.page.evaluate("window.idle = {ms: 0, at: performance.now()}")
        self.page.wait_for_function("""() => {
            const now = performance.now();
            const isBusy = !document.querySelector('[data-test-script-state="notRunning"]');
            // A page that stalled has not been idle: what came meanwhile is yet to be drawn.
            idle.ms = isBusy || now < window.answerDue ? 0 : idle.ms + Math.min(now - idle.at, 100);
            idle.at = now;
            return idle.ms > 400;
        }""")

    def reload_once_kept(self, text):
        """The tab stores the study a moment after the page has shown it."""
        holds = "text => sessionStorage.getItem('anchorcrc-study')?.includes(text)"
        self.page.wait_for_function(holds, arg=text)
        self.go()

    def sees(self, text):
        expect(self.page.get_by_text(text).filter(visible=True).first).to_be_visible()

    def click(self, name, role="button"):
        self.page.get_by_role(role, name=name).first.click()
        self.settle()

    def fill(self, label, value):
        not_its_help = self.page.locator(":not(button)")
        field = self.page.get_by_label(label).filter(visible=True).and_(not_its_help).first
        field.fill(str(value))
        field.press("Enter")
        self.settle()

    def type_counts(self, cells):
        """By keyboard alone, in the form's reading order."""
        self.page.get_by_label("n1 (").focus()
        for cell in (0, 2, 4, 1, 3, 5):
            self.page.keyboard.press("ControlOrMeta+a")
            self.page.keyboard.type(str(cells[cell]))
            self.page.keyboard.press("Tab")
        self.settle()

    def upload(self, *paths):
        uploader = self.page.get_by_test_id("stFileUploader").filter(visible=True)
        with self.page.expect_response(lambda response: response.request.method == "PUT"):
            uploader.locator("input").first.set_input_files(paths)
        self.settle()

    def download(self, name, folder):
        with self.page.expect_download() as started:
            self.page.get_by_role("button", name=name).first.click()
        path = folder / started.value.suggested_filename
        started.value.save_as(path)
        return path

    def wait_for_frames(self):
        """Until the Design page has the answers along each of its sliders."""
        self.page.wait_for_function("""() => Object.entries(anchorcrcPlan.sliders).every(
            ([label, {basis}]) => anchorcrcPlan.ahead[label]?.basis === basis)""")

    def hold_slider_at(self, index, share):
        """Drag a slider's thumb to this share of its track, and keep the button down."""
        slider = self.page.get_by_test_id("stSlider").nth(index)
        track = slider.bounding_box()
        thumb = slider.get_by_test_id("stSliderThumbValue").locator("..").bounding_box()
        y = thumb["y"] + thumb["height"] / 2
        self.page.mouse.move(thumb["x"] + thumb["width"] / 2, y)
        self.page.mouse.down()
        self.page.mouse.move(track["x"] + share * track["width"], y, steps=4)
