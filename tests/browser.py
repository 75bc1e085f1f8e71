"""Chromium, in which anything that it complains of, or fetches elsewhere, fails the test."""

import contextlib

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import sync_playwright

from tests.support import program

_A_REFUSED_FORM = "status of 422"


@contextlib.contextmanager
def browsing(address, also=None):
    """`also` is a sign-in provider, whose own pages are not ours to judge."""
    browser_path, trouble = program("chromium", "chromium-browser", "google-chrome"), []
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update"]
        browser = playwright.chromium.launch(executable_path=browser_path, args=quiet)
        page = browser.new_page(base_url=address, viewport={"width": 1366, "height": 768})

        def is_ours():
            return not (also and page.url.startswith(also))

        def watch(route):
            is_known = route.request.url.startswith((address, also or address))
            return route.continue_() if is_known else route.abort()

        if also:
            page.route("**/*", watch)
        page.on(
            "console",
            lambda told: _A_REFUSED_FORM in told.text or (is_ours() and trouble.append(told.text)),
        )
        page.on("dialog", lambda dialog: trouble.append(dialog.message))
        page.on(
            "request",
            lambda r: (
                r.url.startswith((address, also or address))
                or (is_ours() and trouble.append(r.url))
            ),
        )
        yield page
        browser.close()
    assert trouble == []


def barriers(page):
    """What axe-core finds. It may not fetch the stylesheet itself, and need not."""
    found = Axe().run(page, options={"preload": False}).response["violations"]
    return [(page.url, each["id"], each["nodes"][0]["html"][:200]) for each in found]
