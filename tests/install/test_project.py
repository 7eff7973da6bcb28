import ast
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement

ROOT = Path(__file__).parents[2]
# A part may import from its own layer, and from those above it.
LAYERS = [
    "moved",
    "errors",
    "models methods",
    "_engine",
    "plain simulation sweeps spike_trains noise networks",
    "analysis",
    "files",
    "views",
    "labs explorers cli",
]


def test_conda_gets_what_pyproject_asks_for():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    python, *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    *from_pip, course = pip["pip"]
    wanted = [*project["project"]["dependencies"], *project["dependency-groups"]["dev"], "pip"]
    # The file has no way to name a platform. pip applies those lines, when it installs the course.
    everywhere = {need for need in map(Requirement, wanted) if need.marker is None}
    listed = [*conda, *from_pip, course.replace("-e .", "labutil")]
    assert set(map(Requirement, listed)) == everywhere
    assert python.startswith(f"python{project['project']['requires-python']}")


def named_modules(file):
    """Yield each module that a file imports, or names in a string as if to import it."""
    for node in ast.walk(ast.parse(file.read_bytes())):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{name.name}" for name in node.names)
        elif isinstance(node, ast.Import):
            yield from (name.name for name in node.names)
        elif isinstance(node, ast.Call) and "import" in ast.unparse(node.func):
            yield from (str(a.value) for a in node.args if isinstance(a, ast.Constant))


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_run_one_way(layer):
    allowed = " ".join(LAYERS[: LAYERS.index(layer) + 1]).split()
    for part in layer.split():
        files = [*(ROOT / "labutil").glob(f"{part}.py"), *(ROOT / "labutil" / part).rglob("*.py")]
        modules = [module.split(".") for file in files for module in named_modules(file)]
        used = {module[1] for module in modules if module[0] == "labutil"}
        assert files and used <= {*allowed, "__version__"}, part


def test_every_part_has_its_layer():
    parts = {path.relative_to(ROOT).parts[1] for path in (ROOT / "labutil").rglob("*.py")}
    names = {part.removesuffix(".py") for part in parts} - {"__init__", "__main__"}
    assert names == set(" ".join(LAYERS).split())


def test_labcourse_knows_nothing_of_labutil_or_of_neurons():
    files = sorted((ROOT / "labcourse").rglob("*.py"))
    for file in files:
        assert not [name for name in named_modules(file) if name.startswith("labutil")], file
        assert not re.search("neuron|spike|voltage|synap", file.read_text("utf-8").lower()), file
    paths = [file.relative_to(ROOT).with_suffix("") for file in files]
    modules = [".".join(path.parts) for path in paths if "jupyter" not in path.parts]
    code = f"import sys; sys.modules['labutil'] = None; import {', '.join(modules)}"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_computing_loads_neither_matplotlib_nor_jupyter():
    code = "import sys, labutil as lu; lu.nullclines(lu.Izhikevich()); print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "numba" in loaded
    assert not loaded & {"matplotlib", "IPython", "ipywidgets", "nbformat", "traitlets"}


def test_the_readme_opens_and_tests_the_course_with_one_plain_line_each():
    blocks = re.findall(r"```sh\n(.*?)\n```", (ROOT / "README.md").read_text("utf-8"), re.DOTALL)
    assert blocks[:2] == ["python3 run.py lab", "python3 run.py test"]
    assert f"\n{blocks[1]} --no-skips\n" in (ROOT / ".ci" / "run").read_text()


def test_the_readme_links_to_each_lab_and_page():
    links = set(re.findall(r"\]\(([^)]+)\)", (ROOT / "README.md").read_text("utf-8")))
    pages = [*ROOT.glob("docs/*.md"), *ROOT.glob("notebooks/[0-9][0-9]_*.ipynb")]
    assert {page.relative_to(ROOT).as_posix() for page in pages} <= links
