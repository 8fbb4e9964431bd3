import subprocess
import sys
import time

from anchorcrc_core import __version__
from tests.browser.harness import serving
from tests.support import ROOT


def test_the_console_says_where_the_dashboard_is_and_how_to_stop_it():
    # Streamlit shows its advertisement only where it is not on Linux.
    elsewhere = "from streamlit import env_util; env_util.IS_LINUX_OR_BSD = False"
    command = [sys.executable, "-uc", f"{elsewhere}; import anchorcrc_core.__main__"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with serving([*command, "--no-browser", "--port"], cwd=ROOT, **pipes) as (url, server):
        said = [server.stdout.readline(), server.stdout.readline()]
        time.sleep(0.5)
    assert [*said, *server.stdout] == [
        f"anchorcrc {__version__} is running at {url}\n",
        "To stop it, close this window or press Ctrl+C.\n",
    ]
