import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

FLAGS = (
    "--disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update"
)


@pytest.fixture(scope="session")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("chromium is not on PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=[*FLAGS.split(), "--disable-sync"])
        yield browser
        browser.close()


@pytest.fixture(scope="session")
def tab(browser):
    """One for all tests, since a new one takes longer than most of them."""
    return browser.new_page(offline=True)


@pytest.fixture
def visit(tab):
    """Opens a file offline. Any error, message or request to a network fails the test."""
    faults = []
    listeners = {
        "pageerror": lambda error: faults.append(error),
        "console": lambda message: faults.append(message.text),
        "request": lambda sent: sent.url.startswith(("data:", "file:")) or faults.append(sent.url),
    }
    for event, listener in listeners.items():
        tab.on(event, listener)
    usual_size = tab.viewport_size
    yield lambda path: (tab.goto(path.as_uri()), tab)[1]
    tab.goto("about:blank")
    tab.set_viewport_size(usual_size)
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert faults == []
