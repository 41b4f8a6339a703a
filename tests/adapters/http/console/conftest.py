"""A real browser. A script error, policy violation, outside request or token in a URL fails the test."""

import os
import re
import shutil
from contextlib import ExitStack

import pytest

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
OFFLINE = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
PATIENCE_MILLISECONDS = 20_000


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="the console's tests need playwright")
    if not CHROMIUM:
        pytest.skip("the console's tests need chromium on PATH")
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0  # Chromium's sandbox does not start as root
    playwright.expect.set_options(timeout=PATIENCE_MILLISECONDS)
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=CHROMIUM, args=OFFLINE, chromium_sandbox=not as_root)


@pytest.fixture
def new_page(browser):
    faults, requested = [], []
    with ExitStack() as stack:

        def start(locale="en-US", **options):
            page = stack.enter_context(browser.new_context(locale=locale, **options)).new_page()
            page.set_default_timeout(PATIENCE_MILLISECONDS)
            page.on("pageerror", faults.append)
            page.on("console", lambda line: line.type == "error" and faults.append(line.text))
            page.on("request", lambda request: requested.append(request.url))
            return page

        yield start
    # The page explains a refusal, and may still be polling when a test's service stops.
    assert not [fault for fault in faults if not re.search("status of |ERR_CONNECTION_", str(fault))]
    assert all(url.startswith(("http://127.0.0.1:", "data:", "blob:")) for url in requested)
    assert not [url for url in requested if "kijun_" in url]


@pytest.fixture
def page(new_page):
    return new_page()


@pytest.fixture
def sign_in(served, market, new_page):
    """A browser of its own for the new owner of a token, on the screen that follows #."""

    def start(owner, *roles, screen="", by_hand=False):
        _, secret = market.ledger.issue_token(owner, roles)
        page = new_page()
        if not by_hand:  # which spares a second load of the page
            page.add_init_script(f"sessionStorage.setItem('kijun-token', '{secret}')")
        page.goto(f"{served.base_url}/#{screen}")
        if by_hand:
            page.get_by_role("button", name="Sign in").click()
            page.get_by_label("Token").fill(secret)
            page.keyboard.press("Enter")
        page.get_by_role("button", name="Sign out").wait_for()
        return page

    return start
