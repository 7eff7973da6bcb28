import copy

import nbformat
from playwright.sync_api import expect

from labcourse.editions import freeze
from labutil.views.live.description import MIME_TYPE
from labutil.views.still import WAKE
from tests.browser.jupyterlab import menu, open_notebook, run_all, write_notebook
from tests.browser.planes import stands_still, wait_for

CELLS = ["import labutil as lu; lu.explore.neuron()", "lu.live(lu.Izhikevich())"]


def expect_stills(page, copies=1):
    for place in range(copies * len(CELLS)):
        outputs = page.locator(".jp-Cell-outputArea").nth(place)
        outputs.scroll_into_view_if_needed()
        expect(outputs).to_have_text(WAKE, use_inner_text=True)  # no error, and no control
        expect(outputs.locator("img:visible")).to_have_count(1)


def expect_controls(page):
    expect(page.locator(".labutil-awake")).to_have_count(len(CELLS))
    expect(page.locator(".labutil-still:visible")).to_have_count(0)


def test_without_its_kernel_a_widget_is_a_picture_and_a_line_on_how_to_wake_it(course, page):
    folder, address = course
    write_notebook(folder / "stills.ipynb", *CELLS)
    open_notebook(page, address, "stills")
    run_all(page)
    expect_controls(page)

    menu(page, "Kernel", "Restart Kernel…")
    page.locator(".jp-Dialog .jp-mod-accept").click()
    expect_stills(page)
    expect(page.locator("#jp-main-statusbar")).to_contain_text("| Idle")
    run_all(page)
    expect_controls(page)

    canvas = page.locator(".labutil-live canvas")
    canvas.press(" ")
    wait_for(canvas, "d.time > 0")
    canvas.press(" ")
    assert stands_still(canvas)
    reached = canvas.get_attribute("data-time")

    page.locator(".labutil-explorer img").click()
    with page.expect_response(
        lambda response: response.request.method == "PUT" and "/contents/" in response.url
    ):
        page.keyboard.press("Control+s")
    open_notebook(page, address, "stills")  # its kernel still runs
    expect_controls(page)
    canvas.scroll_into_view_if_needed()
    expect(canvas).to_have_attribute("data-time", reached)
    canvas.press(" ")  # and it is playing when the kernel goes

    menu(page, "Kernel", "Shut Down Kernel")
    expect_stills(page)
    assert stands_still(canvas)
    open_notebook(page, address, "stills")  # with a new kernel
    expect(page.get_by_text("model not found")).to_have_count(2)  # JupyterLab has given up
    expect_stills(page)

    # A notebook from elsewhere is not trusted, and loses its style sheets.
    notebook = nbformat.read(folder / "stills.ipynb", 4)
    notebook.cells[0].source += "  # changed"
    frozen = copy.deepcopy(notebook)
    freeze(frozen)
    assert frozen.cells[1].outputs[-1].data[MIME_TYPE]["programs"]
    for cell in frozen.cells:
        cell.id += "-frozen"
    notebook.cells += frozen.cells
    nbformat.write(notebook, folder / "foreign.ipynb")
    open_notebook(page, address, "foreign")
    expect_stills(page, copies=2)
