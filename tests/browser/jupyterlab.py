"""Real JupyterLab, started by `labutil lab`, in headless Chromium. The benchmarks use this too."""

import json
import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import nbformat
from playwright.sync_api import expect, sync_playwright

CHROMIUM = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
PATIENCE = 120_000  # ms; generous, since a first run compiles
LOOPBACK = "127.0.0.1"
LAPTOP = {"width": 1366, "height": 768}


def leave_out_nbgrader(config):
    """A learner does not have its extensions, and they slow each start and each page."""
    names = "formgrader", "validate_assignment", "assignment_list", "course_list"
    extensions = {f"nbgrader.server_extensions.{name}": False for name in names}
    on_server = {"ServerApp": {"jpserver_extensions": extensions}}
    on_page = {"disabledExtensions": {"@jupyter/nbgrader": True}}
    (config / "labconfig").mkdir(parents=True)
    (config / "jupyter_server_config.json").write_text(json.dumps(on_server))
    (config / "labconfig" / "page_config.json").write_text(json.dumps(on_page))


def is_listening(port):
    """The server says that it is running a moment before it does so."""
    with socket.socket() as probe:
        return probe.connect_ex((LOOPBACK, port)) == 0


@contextmanager
def server(folder, *options, command=(sys.executable, "-m", "labutil"), env=None):
    """Run `labutil lab` with JupyterLab's default settings, and yield the address that it opens."""
    with socket.socket() as probe:
        probe.bind((LOOPBACK, 0))
        port = probe.getsockname()[1]
    home = folder.parent / f"jupyter-{port}"
    leave_out_nbgrader(home / "config")
    env = (env or os.environ) | {
        "JUPYTER_CONFIG_DIR": str(home / "config"),
        "JUPYTER_DATA_DIR": str(home / "data"),
        "JUPYTER_TOKEN": "test",
    }
    env.pop("MPLBACKEND", None)
    options = [*options, "--no-browser", "--port", str(port), f"--ip={LOOPBACK}"]
    with (home / "log").open("w") as log:
        process = subprocess.Popen(
            [*command, "lab", str(folder), *options], cwd=home, env=env, stdout=log, stderr=log
        )
    try:
        deadline = time.monotonic() + PATIENCE / 1000
        while not is_listening(port):
            assert process.poll() is None and time.monotonic() < deadline, (
                home / "log"
            ).read_text()
            time.sleep(0.1)
        yield f"http://{LOOPBACK}:{port}"
    finally:
        process.terminate()
        process.wait()


@contextmanager
def launched():
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=CHROMIUM)
        expect.set_options(timeout=PATIENCE)
        yield chromium
        chromium.close()


def new_page(chromium, **options):
    """Return a page, and a list that collects every request it aims off this machine."""
    page, outside = chromium.new_page(**{"viewport": LAPTOP} | options), []
    page.set_default_timeout(PATIENCE)

    def refuse(route):
        outside.append(route.request.url)
        route.abort()

    page.route(lambda url: urlsplit(url).hostname not in (LOOPBACK, None), refuse)
    return page, outside


@contextmanager
def offline_page(chromium, **options):
    """Yield a page that must not try to reach another machine."""
    page, outside = new_page(chromium, **options)
    yield page
    page.close()
    assert outside == []


@contextmanager
def browser():
    """Yield what `new_page` returns, in a browser of its own."""
    with launched() as chromium:
        yield new_page(chromium)


def write_notebook(path, *sources):
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, sources)))
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, path)


def open_notebook(page, address, name=None, workspace=None):
    lab = f"{address}/lab/workspaces/{workspace}" if workspace else f"{address}/lab"
    page.goto(f"{lab}/tree/{name}.ipynb?token=test&reset" if name else f"{address}/?token=test")
    expect(page.locator(".jp-Notebook .jp-Cell").first).to_be_visible()
    expect(page.locator("#jp-main-statusbar")).to_contain_text("| Idle")


def menu(page, title, item):
    page.locator(".lm-MenuBar-itemLabel", has_text=title).click()
    page.locator(".lm-Menu-itemLabel").get_by_text(item, exact=True).click()


def run_all(page):
    menu(page, "Run", "Run All Cells")
    expect(page.locator(".jp-CodeCell .jp-InputPrompt", has_text="[1]:")).to_have_count(1)
    expect(page.locator(".jp-InputPrompt", has_text="[*]")).to_have_count(0)


def slider(widget, label):
    return widget.locator(".widget-slider", has_text=label).locator(".noUi-handle")


def box(widget, label):
    """Return the box beside a slider, which shows its value and can be typed in."""
    return widget.locator(".widget-slider", has_text=label).locator(".widget-readout")


def click_beside(element):
    """Click just inside the lower right corner, where a widget is blank."""
    size = element.bounding_box()
    element.click(position={"x": size["width"] - 3, "y": size["height"] - 3})


def start_cell(page, place, source):
    """Type code into a cell and run it, as a student would. Return the cell's outputs."""
    cell = page.locator(".jp-CodeCell").nth(place)
    prompt = cell.locator(".jp-InputPrompt")
    before = prompt.inner_text()
    cell.locator(".cm-content").fill(source)
    cell.locator(".cm-content").press("Control+Enter")
    expect(prompt).not_to_have_text(before)
    return cell.locator(".jp-Cell-outputArea")


def run_cell(page, place, source):
    """Like `start_cell`, but wait until the cell has finished."""
    outputs = start_cell(page, place, source)
    expect(page.locator(".jp-InputPrompt").nth(place)).to_have_text(re.compile(r"\d"))
    return outputs


def show_widget(page, source):
    """Run this in the first cell, and return its widget once that listens."""
    widget = run_cell(page, 0, source).locator(".labutil-awake")
    expect(widget).to_be_visible()
    return widget


@contextmanager
def running(*cells):
    """Yield a page on which these cells have made their widgets, in a server of their own."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch) / "labs"
        with server(folder) as address, browser() as (page, _):
            write_notebook(folder / "cells.ipynb", *cells)
            open_notebook(page, address, "cells")
            run_all(page)
            expect(page.locator(".labutil-widget").first).to_be_attached()
            expect(page.locator(".labutil-widget:not(.labutil-awake)")).to_have_count(0)
            yield page
