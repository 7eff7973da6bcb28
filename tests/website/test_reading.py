"""The site in Chromium: from a folder of a plain server, and as files."""

import re
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread
from urllib.parse import quote

import nbformat
import pytest
from playwright.sync_api import expect

from labcourse.editions import student_edition, worked_edition
from labutil.labs import NAMES
from tests.browser import jupyterlab
from tests.website.test_pages import pages

PHONE = {"width": 360, "height": 740}
FAILED = """
    .math:not(:has(mjx-container)), mjx-merror, mjx-mtext[style*=red],
    .labutil-plane:not(.labutil-awake)
"""  # MathJax draws a command that it does not know in red


@pytest.fixture(scope="module")
def chromium():
    if jupyterlab.CHROMIUM is None:
        pytest.skip("Chromium is not on PATH. Install it to test the website in a real browser.")
    with jupyterlab.launched() as browser:
        yield browser


@pytest.fixture
def page(chromium):
    """A phone's page, which must ask for nothing outside and report no error."""
    page, outside = jupyterlab.new_page(chromium)
    page.set_viewport_size(PHONE)
    errors = []
    page.on("console", lambda message: message.type == "error" and errors.append(message.text))
    page.on("pageerror", errors.append)
    yield page
    page.close()
    assert outside == [] and errors == []


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def address(site):
    """Where a plain server has the site, in a folder below its root."""
    handler = partial(QuietHandler, directory=site.parent)
    with ThreadingHTTPServer((jupyterlab.LOOPBACK, 0), handler) as server:
        server.socket.listen(64)  # the search asks for many pages at once
        Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://{jupyterlab.LOOPBACK}:{server.server_port}/{quote(site.name)}"
        server.shutdown()


def visit(page, address):
    page.goto(address)
    page.evaluate("window.MathJax?.startup.promise")


def test_each_page_draws_its_mathematics_and_fits_a_phone(site, address, page):
    for path in pages(site):
        visit(page, f"{address}/{path.relative_to(site).as_posix()}")
        page.evaluate("for (const d of document.querySelectorAll('details')) d.open = true")
        assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"], path
        assert page.evaluate("s => document.querySelector(s)?.outerHTML", FAILED) is None, path

    page.goto(f"{address}/search.html?q=nullcline", wait_until="networkidle")
    expect(page.locator("#search-results .context", has_text="nullcline").first).to_be_visible()


def test_from_files_a_reader_finds_a_term_and_follows_it_to_its_lab(site, page):
    page.goto((site / "index.html").as_uri())
    page.locator(".search-button__button:visible").click()
    page.keyboard.type("hysteresis\n")
    page.get_by_role("link", name="Glossary > Hysteresis").click()
    page.locator("#hysteresis").get_by_role("link", name="lab 04").click()
    expect(page.get_by_role("heading", name="A slow ramp")).to_be_in_viewport()

    page.locator(".primary-toggle:visible").click()
    page.get_by_role("dialog").get_by_role("link", name="start here").click()
    solution = page.locator("pre", has_text="BEGIN SOLUTION").first
    expect(solution).to_be_hidden()
    page.get_by_text("Show the solution").first.click()
    expect(solution).to_be_visible()

    offer = page.get_by_role("link", name="Download the student notebook")
    expect(offer).to_have_attribute("href", re.compile("^blob:"))
    with page.expect_download() as download:
        offer.click()
    assert download.value.suggested_filename == f"{NAMES[0]}.ipynb"
    assert nbformat.read(download.value.path(), 4) == student_edition(worked_edition(NAMES[0]))

    figure = page.locator(".picture img").first
    assert figure.bounding_box()["width"] < PHONE["width"]
    page.get_by_role("button", name="Enlarge").first.click()
    assert figure.bounding_box()["width"] >= 900
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]


def test_from_files_a_live_plane_moves(site, page):
    visit(page, (site / "notebooks" / f"{NAMES[5]}.html").as_uri())
    plane = page.locator(".labutil-plane").last
    plane.get_by_role("button", name="Play").click()
    canvas = plane.locator("canvas").first
    for _ in range(3):
        before = canvas.evaluate("canvas => canvas.toDataURL()")
        changed = "([canvas, before]) => canvas.toDataURL() !== before"
        page.wait_for_function(changed, arg=[canvas.element_handle(), before])
