import re

from playwright.sync_api import expect

from tests.browser.jupyterlab import open_notebook, run_all, slider, write_notebook

PLANE = "import labutil as lu\nplane = lu.live(lu.ReducedHodgkinHuxley(), window=60)\nplane"
ASK = 'print("recorded", len(plane.recording().spike_times) if plane.time else "nothing")'


def start(course, page, name, *cells):
    write_notebook(course[0] / f"{name}.ipynb", PLANE, *cells)
    open_notebook(page, course[1], name)
    run_all(page)
    canvas = page.locator(".labutil-live canvas")
    expect(canvas).to_have_attribute("data-time", "0")
    return canvas


def wait_for(page, condition):
    page.wait_for_function(
        f"(d => {condition})(document.querySelector('.labutil-live canvas').dataset)"
    )


def test_steering_by_mouse_and_key(course, page):
    canvas = start(course, page, "steer", ASK)
    at_rest = canvas.screenshot()
    page.locator(".labutil-live button", has_text="Play").click()
    wait_for(page, "d.time > 5 && d.spikes == 0 && Math.abs(parseFloat(d.state)) < 0.2")

    canvas.press("k")
    expect(canvas).to_have_attribute("data-spikes", "1")
    canvas.click(
        position={"x": 62 + 370 * 0.3, "y": 28 + 328 * 0.85}
    )  # above threshold, at a low n
    expect(canvas).to_have_attribute("data-spikes", "2")
    canvas.press("ArrowUp")
    expect(canvas).to_have_attribute("data-scene", "0.5")
    slider(page.locator(".labutil-live"), "I (µA").press("End")
    wait_for(page, "d.spikes > 3 && d.scene == 30")
    assert canvas.screenshot() != at_rest

    cell = page.locator(".jp-CodeCell", has_text="recorded")
    cell.locator(".cm-content").press("Control+Enter")  # while it plays
    expect(cell.locator(".jp-OutputArea")).to_contain_text(re.compile(r"recorded \d"))

    canvas.press(" ")
    expect(page.locator(".labutil-live button", has_text="Play")).to_be_visible()
    canvas.press("r")
    expect(canvas).to_have_attribute("data-time", "0")
    expect(page.locator(".jp-CodeCell")).to_have_count(2)  # no key reached JupyterLab


LOSE_REPLIES = """
send, lost = plane.canvas.send, []
plane.canvas.send = lambda *reply: send(*reply) if len(lost) > 3 else lost.append(reply)
"""
STANDS_STILL = """import time
time.sleep(1); before = plane.time; time.sleep(1); print("still", plane.time == before > 0)"""


def test_it_survives_lost_replies_and_stops_off_screen(course, page):
    canvas = start(course, page, "lost", "print('\\n' * 150)", "")
    last = page.locator(".jp-CodeCell").nth(2)
    last.locator(".cm-content").fill(LOSE_REPLIES)
    last.locator(".cm-content").press("Control+Enter")
    expect(last).to_contain_text("[3]")
    page.locator(".labutil-live button", has_text="Play").click()
    canvas.scroll_into_view_if_needed()
    wait_for(page, "d.frames > 20")

    last.locator(".cm-content").fill(STANDS_STILL)
    expect(canvas).not_to_be_in_viewport()
    last.locator(".cm-content").press("Control+Enter")
    expect(last).to_contain_text("still True")
