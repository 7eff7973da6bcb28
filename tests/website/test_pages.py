"""What the built pages hold, read with no browser."""

import inspect
import re
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit

import nbformat
from bs4 import BeautifulSoup

import labutil as lu
from labcourse.editions import student_edition, worked_edition
from labcourse.labs import exercises_of
from labutil.labs import NAMES
from tests.website.conftest import REPOSITORY

ROOT = Path(__file__).parents[2]


@cache
def read(path):
    html = path.read_text(encoding="utf-8")
    uncoloured = re.sub(
        r'<span class="\w{1,3}">([^<]*)</span>', r"\1", html
    )  # far quicker to parse
    return BeautifulSoup(uncoloured, "html.parser")


@cache
def ids(path):
    return {element["id"] for element in read(path).select("[id]")}


def pages(site):
    return [path for path in site.rglob("*.html") if "_static" not in path.parts]


def article(site, page):
    return read(site / f"{page}.html").select_one("article")


def test_each_link_leads_somewhere_and_nothing_is_loaded_from_outside(site):
    for path in pages(site):
        for element in read(path).select("[href], [src]"):
            address = urlsplit(element.get("href", element.get("src")))
            if address.scheme or address.netloc:
                assert element.name == "a", (path, element)
                continue
            target = (path.parent / unquote(address.path)).resolve() if address.path else path
            assert target.is_file() and target.is_relative_to(site.resolve()), (path, element)
            assert not address.fragment or unquote(address.fragment) in ids(target), (path, element)


def test_the_front_page_leads_to_each_lab_each_page_of_the_manual_and_the_repository(site):
    wanted = {f"notebooks/{lab}.html" for lab in NAMES} | {REPOSITORY}
    wanted |= {f"docs/{page.stem}.html" for page in (ROOT / "docs").glob("*.md")}
    assert wanted <= {link["href"] for link in read(site / "index.html").select("a")}
    assert "run.py lab" in article(site, "index").select_one("pre").text


def test_each_picture_is_there_and_says_what_it_shows(site):
    for lab in NAMES:
        outputs = [o for cell in worked_edition(lab).cells for o in cell.get("outputs", [])]
        stored = [output for output in outputs if "image/png" in output.get("data", {})]
        page = article(site, f"notebooks/{lab}")
        assert len(page.select("img")) == len(stored)
        assert "For the controls, run the cells above" not in page.text
    for path in pages(site):
        for image in read(path).select("img"):
            assert len(image["alt"].split()) > 5, (path, image)
    assert "v (mV) against t (ms)" in article(site, f"notebooks/{NAMES[0]}").img["alt"]


def test_solutions_and_their_outputs_are_folded_and_the_starting_code_is_not(site):
    for lab in NAMES:
        page = article(site, f"notebooks/{lab}")
        assert not page.select("details[open]")
        folded = [block for block in page.select("details pre") if "BEGIN SOLUTION" in block.text]
        assert len(folded) == len(exercises_of(lab))
        for block in folded:
            cell = block.find_parent(class_="cell")
            assert cell.select("details .verdict") and cell.select(":scope > *") == [cell.details]

        shown = [pre.text.strip() for pre in page.select("pre") if not pre.find_parent("details")]
        student = student_edition(worked_edition(lab))
        assert {cell.source for cell in student.cells if cell.cell_type == "code"} <= set(shown)
        assert not [code for code in shown if "SOLUTION" in code]


def test_the_search_knows_an_exercise_and_not_its_solution(site):
    index = (site / "searchindex.js").read_text(encoding="utf-8")
    assert "tiny_residual" in article(site, f"notebooks/{NAMES[1]}").text
    assert "given_spike_tim" in index and "tiny_residu" not in index  # words are cut to their stems


def test_the_only_notebooks_on_offer_are_the_student_editions(site):
    assert len(list(site.rglob("*.ipynb"))) == len(NAMES)
    for lab in NAMES:
        link = article(site, f"notebooks/{lab}").select_one("a[download]")
        offered = nbformat.read(site / "notebooks" / link["href"], as_version=4)
        assert offered == student_edition(worked_edition(lab))


def test_no_formula_is_left_between_dollars(site):
    for path in pages(site):
        texts = [text for text in read(path).select_one("main").strings if "$" in text]
        assert [text for text in texts if not text.find_parent(["pre", "code"])] == [], path


def test_the_reference_has_each_name_that_the_labs_use_with_its_defaults(site):
    entries = {
        entry["id"]: entry.text
        for path in (site / "reference").glob("*.html")
        for entry in read(path).select("dt.sig")
    }
    code = "\n".join(cell.source for lab in NAMES for cell in worked_edition(lab).cells)
    used = set(re.findall(r"\blu\.(?:plot\.|explore\.)?\w+", code))
    used |= {f"lu.{name}" for name in dir(lu)}
    assert used - entries.keys() <= {"lu.plot", "lu.explore", "lu.plain"}
    for name, parameter in inspect.signature(lu.simulate).parameters.items():
        default = "," if parameter.default is parameter.empty else f"={parameter.default!r}"
        assert name + default in entries["lu.simulate"]
    assert "1/ms, the rate of recovery" in article(site, "reference/models").text
    assert "Sweep.spike_times" in entries


def test_each_term_of_the_glossary_points_to_a_lab_and_each_lab_has_terms(site):
    labs = set()
    for term in article(site, "docs/glossary").select("section:has(> h3)"):
        found = re.findall(r"notebooks/(\w+)\.html", str(term))
        assert found, term.h3.text
        labs.update(found)
    assert labs == set(NAMES)
