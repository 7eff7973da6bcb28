"""The reference: pages on the public names of `lu`, and on the results that they return."""

import inspect
import typing
from collections import defaultdict
from pathlib import Path
from typing import Any

import labutil as lu
from website.entries import entry, members

# A name in `lu` goes on the page of the folder that defines it.
PAGES = {
    "models": "Models and inputs",
    "solvers": "Simulating",
    "plain": "In plain NumPy",
    "analysis": "Analysing",
    "files": "Reading recordings",
    "views": "Widgets and tables",
    "course": "Exercises",
    "plot": "Figures",
    "explore": "Explorers",
    "results": "Results",
}
_SIMULATING = "errors methods networks noise plain simulation spike_trains sweeps"
_SAME_PAGE = dict.fromkeys(_SIMULATING.split(), "solvers")
_ELSEWHERE = {
    "lu.Lab": "course",
    "lu.check_install": "course",
    "lu.nbgrader_student": "course",
    "lu.table": "views",
}
EXAMPLES = "The examples in this reference leave out the `lu.` before each name."
RESULTS = "The other pages' functions and methods return these. You need not make one yourself."


def public_names() -> dict[str, Any]:
    """Return each public object, under the name that a notebook calls it by."""
    found = {f"lu.{name}": getattr(lu, name) for name in dir(lu)}
    del found["lu.explore"]
    found |= {f"lu.explore.{name}": getattr(lu.explore, name) for name in dir(lu.explore)}
    for module in (lu.plain, lu.plot):
        prefix = f"lu.{module.__name__.rpartition('.')[2]}"
        del found[prefix]
        for name, value in vars(module).items():
            is_its_own = getattr(value, "__module__", "") == module.__name__
            is_offered = name in getattr(module, "__all__", [])
            if is_offered or (is_its_own and not name.startswith("_")):
                found[f"{prefix}.{name}"] = value
    return dict(sorted(found.items(), key=lambda item: item[0].casefold()))


def write_reference(folder: Path) -> list[str]:
    """Write the pages into `folder`, and return their names in order."""
    public = public_names()
    names = {value: name for name, value in public.items() if inspect.isclass(value)}
    results = {kind.__name__: kind for kind in _results(list(public.values())) if kind not in names}
    names |= {kind: name for name, kind in results.items()}

    pages: dict[str, dict[str, Any]] = defaultdict(dict)
    for name, value in public.items():
        pages[_page(name, value)][name] = value
    pages["results"] = dict(sorted(results.items()))

    folder.mkdir(parents=True)
    index = ["# All names", inspect.getdoc(lu) or "", EXAMPLES]
    for page, title in PAGES.items():
        parts = [f"{title}\n{'=' * len(title)}", RESULTS if page == "results" else ""]
        parts += [entry(name, value, names) for name, value in pages[page].items()]
        (folder / f"{page}.rst").write_text("\n\n".join(parts), encoding="utf-8")
        index += [f"## {title}", ", ".join(f"{{py:obj}}`{name}`" for name in pages[page])]
    (folder / "index.md").write_text("\n\n".join(index), encoding="utf-8")
    return ["index", *PAGES]


def _page(name: str, value: Any) -> str:
    if name.count(".") == 2:
        return name.split(".")[1]
    if isinstance(value, dict):
        value = next(iter(value.values()))
    if name in _ELSEWHERE:
        return _ELSEWHERE[name]
    folder = value.__module__.split(".")[1]
    page = _SAME_PAGE.get(folder, folder)
    if page not in PAGES:
        raise ValueError(f"The reference has no page for {name}. Add one in website/reference.py.")
    return page


def _results(waiting: list[Any]) -> list[type]:
    """Return labutil's classes that these objects return or hold, and those that they do."""
    found: list[type] = []
    while waiting:
        value = waiting.pop()
        hints = []
        if inspect.isclass(value):
            waiting += members(value).values()
            fields = inspect.get_annotations(value, eval_str=True)
            hints = [hint for name, hint in fields.items() if not name.startswith("_")]
        elif inspect.isroutine(value):
            hints = [inspect.get_annotations(value, eval_str=True).get("return")]
        while hints:
            hint = hints.pop()
            hints += typing.get_args(hint)
            if (
                inspect.isclass(hint)
                and hint.__module__.startswith(("labutil", "labcourse"))
                and hint not in found
            ):
                found.append(hint)
                waiting.append(hint)
    return found
