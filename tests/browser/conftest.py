from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from benchmarks.browser import chromium, served

expect.set_options(timeout=30_000)


@pytest.fixture(scope="session")
def server():
    with served() as running:
        yield running


@pytest.fixture(scope="session")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture
def visit(browser, server):
    """Open the page. Every test also checks that it logs no error and asks no other host."""
    pages, faults = [], []

    def open_page(query="", url=None, width=1366, height=768, live=True, **browser_options):
        def check_host(request):
            if urlsplit(request.url).hostname not in (None, "localhost"):
                faults.append(request.url)

        page = browser.new_page(viewport={"width": width, "height": height}, **browser_options)
        pages.append(page)
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", faults.append)
        page.on("request", check_host)
        page.goto(f"{url or server.url}?{query}")
        if live:
            page.wait_for_selector("body.live", timeout=180_000)  # the first launch compiles
        return page

    yield open_page
    for page in pages:
        page.close()
    assert not faults
