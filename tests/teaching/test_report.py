import nbformat
import pytest

from labcourse.editions import worked_edition
from labcourse.personal import personal
from labcourse.rosters.roster import Student
from tests.browser import jupyterlab
from tests.teaching.conftest import run


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "lab.ipynb"
    notebook = personal(worked_edition("00"), Student("007", "Zoë <b>"))
    notebook.cells.append(
        nbformat.v4.new_markdown_cell(r"$\frac{a}{b}$ <script>alert(1)</script> ![](missing.png)")
    )
    notebook.cells += map(
        nbformat.v4.new_code_cell, ["1 / 0", "import os; os._exit(1)", "print('after' + 'wards')"]
    )
    nbformat.write(notebook, path)
    before = path.read_bytes()
    assert run("report", path) == 0 and path.read_bytes() == before
    return path.with_suffix(".html")


def test_a_report_holds_the_name_pictures_checks_and_errors(written):
    html = written.read_text(encoding="utf-8")
    assert "Zoë &lt;b&gt; · 007" in html and "<script" not in html
    assert html.count('src="data:image/png') == 2  # a figure, and the explorer's still
    assert all(
        text in html
        for text in ["latency: passed", "2 of 2", "ZeroDivisionError", "crash", "afterwards"]
    )


def test_it_renders_offline_and_prints(written):
    if jupyterlab.CHROMIUM is None:
        pytest.skip("Chromium is not on PATH. Install it to see the report in a real browser.")
    with jupyterlab.browser() as (page, outside):
        page.goto(written.as_uri())
        top, bottom = (part.bounding_box() for part in page.locator("mfrac > *").all())
        assert top["y"] < bottom["y"] and page.pdf().startswith(b"%PDF") and not outside


def test_what_is_not_a_report_is_not_overwritten(written, capsys):
    notebook = written.with_suffix(".ipynb")
    assert (
        run("report", notebook, "--out", notebook) == 2
        and "not a report" in capsys.readouterr().err
    )
    assert run("report", written) == 2 and "not a notebook" in capsys.readouterr().err
