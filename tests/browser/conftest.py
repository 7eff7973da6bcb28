import pytest

from tests.browser import jupyterlab


@pytest.fixture(scope="package")
def course(tmp_path_factory):
    """The folder of a student edition, and the address at which JupyterLab serves it."""
    if jupyterlab.CHROMIUM is None:
        pytest.skip("Chromium is not on PATH. Install it to test the course in a real browser.")
    folder = tmp_path_factory.mktemp("browser") / "labs"
    with jupyterlab.server(folder) as address:
        yield folder, address


@pytest.fixture
def page(course):
    with jupyterlab.browser() as (page, outside):
        yield page
    assert outside == []
