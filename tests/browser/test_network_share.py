import sys

from playwright.sync_api import expect

from tests.browser.harness import Visitor, serving
from tests.support import ROOT

# Streamlit takes this system for Windows, and the checkout for a folder on a share.
ON_A_SHARE = """
import os
from streamlit import env_util, path_security
from streamlit.navigation import page

env_util.IS_WINDOWS = True
page.is_windows_unc_path = lambda path: path.startswith(os.getcwd())
path_security.is_windows_unc_path = page.is_windows_unc_path
import anchorcrc_core.__main__
"""


def test_streamlit_is_given_no_path_that_it_would_refuse_on_a_share(browser):
    command = [sys.executable, "-c", ON_A_SHARE, "--no-browser", "--port"]
    with serving(command, cwd=ROOT) as (url, _):
        user = Visitor(browser, url)
        expect(user.page.locator(".answer .count")).to_have_text("156.2")  # Table 9.
        user.page.context.close()
