import os
import shutil
from pathlib import Path

import pytest

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]
# Autodoc sets hundreds of names from one template, and axe would take half a minute over them.
LATER_NAMES = "section > dl.py:nth-of-type(n + 3)"


@pytest.fixture(scope="module")
def context():
    """One window for a file's tests. Opening a window takes far longer than opening a tab."""
    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    program = next(filter(None, map(shutil.which, names)), None)
    if not program:
        pytest.skip("needs Chromium on PATH, or its path in $CHROMIUM")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=QUIET)
        context = browser.new_context(viewport={"width": 1280, "height": 900})
        context.new_page()  # It keeps the window open.
        yield context
        browser.close()


@pytest.fixture
def page(context):
    """A tab that reaches no other host. `page.problems` lists its tries, and its errors."""
    page = context.new_page()
    page.problems = []

    def refuse(route):
        page.problems.append(f"asked for {route.request.url}")
        route.abort()

    page.route(
        lambda url: url.startswith("http") and not url.startswith("http://127.0.0.1:"), refuse
    )
    page.on(
        "console", lambda message: message.type == "error" and page.problems.append(message.text)
    )
    page.on("pageerror", lambda error: page.problems.append(str(error)))
    yield page
    page.close()


@pytest.fixture(scope="session")
def site():
    folder = Path(os.environ.get("STRESSKIT_BUILT_SITE", Path(__file__).parents[2] / "_build/html"))
    if not (folder / "index.html").exists():
        pytest.skip("needs the built site: run `make book`")
    return folder


@pytest.fixture(scope="session")
def serious_violations():
    """What axe-core finds on a page: each rule, with the first element that breaks it."""
    from axe_playwright_python.sync_playwright import Axe

    def run(page, leave_out=()):
        # With `preload`, axe itself fetches the style sheets, which fails on a page from disk.
        options = {"resultTypes": ["violations"], "preload": False}
        excluded = {"exclude": [*leave_out, LATER_NAMES]}
        found = Axe().run(page, excluded, options).response["violations"]
        return [
            (rule["id"], len(rule["nodes"]), rule["nodes"][0]["html"][:200])
            for rule in found
            if rule["impact"] in ("serious", "critical")
        ]

    return run


@pytest.fixture
def as_parsed(page):
    """Markup as the browser would give it back."""
    script = "innerHTML => Object.assign(document.createElement('div'), {innerHTML}).innerHTML"
    return lambda html: page.evaluate(script, html)
