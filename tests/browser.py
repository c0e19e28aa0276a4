"""Opens our pages in headless Chromium. Import the fixtures `chromium` and `open_page` to use them."""

import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

DESKTOP = {"width": 1280, "height": 900}
PHONE = {"width": 375, "height": 740}

# The first opens a page in two thirds of the time.
_NAMES = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome", "chrome")
# It works with no graphics card, but slows every page, so a module must ask for it with NEEDS_WEBGL.
_SOFTWARE_WEBGL = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader"]


@pytest.fixture(scope="module")
def chromium(request):
    program = next(filter(None, map(shutil.which, _NAMES)), None)
    if program is None:
        give_up = pytest.fail if os.environ.get("CI", "").lower() == "true" else pytest.skip
        give_up(f"the pages are tested in a browser, and none of {', '.join(_NAMES)} is on PATH")
    with sync_playwright() as playwright:
        graphics = _SOFTWARE_WEBGL if getattr(request.module, "NEEDS_WEBGL", False) else ["--disable-gpu"]
        flags = [*graphics, "--disable-background-networking"]
        browser = playwright.chromium.launch(executable_path=program, args=flags)
        yield browser
        browser.close()


@pytest.fixture
def open_page(chromium):
    """Opens a file and waits for its plots. The test then fails on any error, dialog or request."""
    context = chromium.new_context(viewport=DESKTOP, offline=True)
    context.set_default_timeout(120_000)
    faults = []

    def open_file(path):
        page = context.new_page()
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("dialog", lambda dialog: (faults.append(f"dialog: {dialog.message}"), dialog.dismiss()))
        page.on("request", lambda request: request.url != path.as_uri() and faults.append(f"request: {request.url}"))
        page.goto(path.as_uri())
        assert not faults
        page.wait_for_selector("body.drawn")
        return page

    yield open_file
    context.close()
    assert not faults


def traces(page, plot):
    """The numbers that Plotly holds for each trace of a plot, by the trace's name. Gaps are NaN."""
    return page.evaluate(
        """id => Object.fromEntries(document.getElementById(id)._fullData.map(trace => [
            trace.name,
            Object.fromEntries(["x", "y", "z"].map(axis => [axis, Array.from(trace[axis] ?? [])])),
        ]))""",
        plot,
    )


def axis_titles(page, plot):
    """As they are drawn."""
    return tuple(page.text_content(f"#{plot} .{axis}title") for axis in "xy")


def resize(page, viewport):
    """Returns once every plot fits its box again."""
    page.set_viewport_size(viewport)
    page.wait_for_function(
        "() => [...document.querySelectorAll('.plot')].every(plot => plot._fullLayout.width === plot.clientWidth)"
    )


def scrolls_sideways(page):
    return page.evaluate("document.documentElement.scrollWidth > document.documentElement.clientWidth")
