"""The built site, a browser and a web server, for the tests that need them.

Each fixture imports its own tools, so that the library's tests run where those are not installed.
"""

import os
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import pytest

from tools.book import FRONT_PAGE


def missing(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def site():
    if not FRONT_PAGE.exists():
        missing("the site is not built: run python -m tools.book")
    return FRONT_PAGE.parent


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    from tools.browser import MISSING, chromium, launch

    if not chromium():
        missing(MISSING)
    with sync_playwright() as playwright:
        yield launch(playwright, chromium())


@pytest.fixture(scope="module")
def serve():
    """A function that serves a folder on this computer, and returns its address."""
    servers = []

    def start(folder):
        handler = partial(SimpleHTTPRequestHandler, directory=folder)
        servers.append(server := ThreadingHTTPServer(("127.0.0.1", 0), handler))
        Thread(target=server.serve_forever, daemon=True).start()
        return f"http://127.0.0.1:{server.server_port}"

    yield start
    for server in servers:
        server.shutdown()
