from playwright.sync_api import expect

from tests.browser.jupyterlab import open_notebook, run_all, slider, write_notebook


def test_the_course_opens_at_the_start_with_a_spike_on_the_first_screen(course, page):
    open_notebook(page, course[1])
    expect(page.locator(".jp-Notebook h1")).to_contain_text("start here")
    page.locator(".jp-CodeCell .cm-content").first.click()
    page.keyboard.press("Control+Enter")
    expect(page.locator(".jp-OutputArea img")).to_be_in_viewport(ratio=1)


def test_a_newcomer_runs_lab_01_moves_a_slider_and_has_an_exercise_checked(course, page):
    open_notebook(page, course[1], "01_methods_comparison")
    run_all(page)
    expect(page.locator("[data-mime-type='application/vnd.jupyter.stderr']")).to_have_count(0)
    explorer = page.locator(".labutil-explorer")
    expect(explorer).to_contain_text("The true solution has 4 spikes")
    before = explorer.locator("img").screenshot()
    slider(explorer, "I (mV/ms)").press("End")
    expect(explorer).not_to_contain_text("The true solution has 4 spikes")
    assert explorer.locator("img").screenshot() != before

    cell = page.locator(".jp-CodeCell", has_text='lab.check("stability"')
    expect(cell).to_contain_text("stability: not attempted")
    for answer, verdict in [("1", "wrong"), ("2 * α / (α**2 + ω**2)", "passed")]:
        code = f'α, ω = vars(lab.given("stability")).values(); lab.check("stability", {answer})'
        cell.locator(".cm-content").fill(code)
        cell.locator(".cm-content").press("Control+Enter")
        expect(cell).to_contain_text(f"stability: {verdict}")


SLOW_EXPLORER = """
import time
import labutil as lu
from labutil.views.explorer import new_figure, slider
drawn = []
def draw(level):
    time.sleep(0.5)
    drawn.append(level)
    return f"level {level}, after {len(drawn)} draws."
lu.Explorer(new_figure(1), draw, level=slider("level", 0, 0, 40, 1))
"""


def test_a_fast_drag_draws_only_the_newest_state(course, page):
    write_notebook(course[0] / "slow.ipynb", SLOW_EXPLORER)
    open_notebook(page, course[1], "slow")
    run_all(page)
    explorer = page.locator(".labutil-explorer")
    slider(explorer, "level").evaluate(
        """handle => { for (let i = 0; i < 40; i++)
            handle.dispatchEvent(new KeyboardEvent("keydown", {key: "ArrowRight"})) }"""
    )
    expect(explorer).to_contain_text("level 40, after")
    assert int(explorer.inner_text().split()[-2]) <= 4


def test_a_click_on_a_map_chooses_its_cell(course, page):
    write_notebook(course[0] / "map.ipynb", "import labutil as lu; lu.explore.false_spikes()")
    open_notebook(page, course[1], "map")
    run_all(page)
    explorer = page.locator(".labutil-explorer")
    expect(explorer).not_to_contain_text("Euler at 0.05 ms: 0 spikes")
    page.wait_for_timeout(1000)  # for the click listener's script to load
    explorer.locator("img").click(position={"x": 100, "y": 310})  # short, narrow pulses
    expect(explorer).to_contain_text("Euler at 0.05 ms: 0 spikes")


def test_uploading_a_recording(course, page, tmp_path):
    (tmp_path / "mine.txt").write_text("\n".join(str(k + (k * k % 7) / 10) for k in range(400)))
    write_notebook(course[0] / "upload.ipynb", "import labutil as lu; lu.upload()")
    open_notebook(page, course[1], "upload")
    run_all(page)
    upload = page.locator(".labutil-upload")
    with page.expect_file_chooser() as chooser:
        upload.locator("button").click()
    chooser.value.set_files(tmp_path / "mine.txt")
    expect(upload).to_contain_text("does not state its unit")
    upload.locator("select").first.select_option("ms")
    expect(upload).to_contain_text("spikes: 400")
    expect(upload.locator("img")).to_be_visible()
