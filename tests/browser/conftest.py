"""Every browser test runs against the built wheel, started from an unrelated folder."""

import os
import subprocess
import sys
from urllib.parse import urlsplit

import pytest
from hatchling.builders.wheel import WheelBuilder

from tests.browser.harness import CHROMIUM, Visitor, chromium, serving
from tests.support import ROOT

# A test's page closes before the best compiler and thrift with memory would pay for themselves.
_FOR_SHORT_VISITS = "--js-flags=--max-opt=2 --min-semi-space-size=64 --initial-old-space-size=400"


@pytest.fixture(scope="package")
def browser():
    if CHROMIUM is None:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("Browser tests need Chromium or Chrome on the PATH.")
    with chromium(_FOR_SHORT_VISITS) as running:
        yield running


@pytest.fixture(scope="package")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    return next(WheelBuilder(str(ROOT)).build(directory=str(folder), versions=["standard"]))


@pytest.fixture(scope="package")
def server(browser, wheel, tmp_path_factory):
    if bundle := os.environ.get("DASHBOARD_UNDER_TEST"):  # Set by the check under Wine.
        yield bundle
        return
    site, elsewhere = tmp_path_factory.mktemp("site"), tmp_path_factory.mktemp("elsewhere")
    install = ["install", "--quiet", "--no-index", "--no-deps", "--target", site, wheel]
    subprocess.run([sys.executable, "-m", "pip", *install], check=True)
    command = [site / "bin" / "anchorcrc", "--no-browser", "--port"]
    environment = os.environ | {"PYTHONPATH": str(site)}
    with serving(command, cwd=elsewhere, env=environment) as (url, _):
        yield url


@pytest.fixture
def visit(browser, server):
    visitors = []

    def visit(path="", **options):
        visitors.append(Visitor(browser, f"{server}/{path}", **options))
        return visitors[-1]

    yield visit
    for visitor in visitors:
        errors = visitor.page.get_by_test_id("stException").count()
        visitor.page.context.close()
        addresses = [
            urlsplit(url) for url in visitor.requests if not url.startswith(("blob:", "data:"))
        ]
        assert {address.hostname for address in addresses} == {"127.0.0.1"}
        assert errors == 0
