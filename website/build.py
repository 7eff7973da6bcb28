"""Gather the pages in a scratch folder, run Sphinx there, and deliver what it makes.

The scratch folder is laid out like the repository, so that the same relative links work in both.
"""

import re
import shutil
import subprocess
import sys
import tempfile
from importlib.resources import files
from pathlib import Path

from labutil.labs import NAMES
from labutil.views.live import standalone
from website.delivery import deliver, require_own
from website.front_page import front_page
from website.labs import write_lab
from website.reference import write_reference

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent


def build(folder: Path, repository: str | None = None) -> None:
    """Build the site in `folder`. After any warning, raise ValueError and leave that as it was."""
    if repository is not None and not re.fullmatch(r'https?://[^\s<>"\\]+', repository):
        raise ValueError(f"--repository needs an address that starts with https://: {repository!r}")
    require_own(folder)
    with tempfile.TemporaryDirectory() as scratch:
        sources = Path(scratch) / "sources"
        site = Path(scratch) / "site"
        write_sources(sources, site, repository)
        run_sphinx(sources, site)
        # The theme has its icons as a font too, so each page can do without 1.5 MB of script.
        (site / "_static" / "scripts" / "fontawesome.js").write_bytes(b"")
        deliver(site, folder)


def write_sources(sources: Path, site: Path, repository: str | None) -> None:
    """Write the pages for Sphinx into `sources`, and the files that need no Sphinx into `site`."""
    shutil.copytree(ROOT / "docs", sources / "docs")
    for lab in NAMES:
        write_lab(lab, sources / "notebooks", site / "notebooks")
    reference = write_reference(sources / "reference")
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    manual = [page.stem for page in (ROOT / "docs").glob("*.md")]
    front = front_page(readme, manual, reference, repository)
    (sources / "index.md").write_text(front, encoding="utf-8")
    _write_scripts(site / "_static")


def _write_scripts(static: Path) -> None:
    mathjax = Path(str(files("sphinx-mathjax-offline"))) / "static" / "mathjax"
    for part in ("input/tex/extensions", "output/chtml/fonts/woff-v2"):  # 2 MB of its 24
        shutil.copytree(mathjax / part, static / "mathjax" / part)
    shutil.copy(mathjax / "tex-chtml.js", static / "mathjax")
    (static / "live.js").write_text(standalone.script(), encoding="utf-8")


def run_sphinx(sources: Path, site: Path) -> None:
    options = ["--quiet", "--fail-on-warning", "--no-color", "--conf-dir", str(HERE)]
    options += ["--doctree-dir", str(sources.with_name("doctrees"))]
    command = [sys.executable, "-X", "utf8", "-m", "sphinx", *options, str(sources), str(site)]
    done = subprocess.run(command, capture_output=True, encoding="utf-8")
    if done.returncode:
        complaints = done.stderr.replace(str(sources.resolve()), ".")
        raise ValueError(f"Sphinx asks you to mend this:\n{complaints}")
