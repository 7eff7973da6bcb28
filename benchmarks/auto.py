"""Bifurcation diagrams of textbook models, against AUTO-07p (Debian: auto-07p and gfortran)."""

import os
import shutil
import subprocess
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

import labutil as lu
from benchmarks.timing import report, seconds
from labutil._engine.codegen.expressions import Node, in_order, leaf
from labutil._engine.codegen.reading import CURRENT, read
from labutil.analysis.dynamics.diagram import Diagram
from tests.analysis.dynamics.textbook import CASES

LIBRARY = Path(os.environ.get("AUTO_DIR", "/usr/lib/auto-07p")) / "lib"
KINDS = {1: "branch point", 2: "fold", 3: "hopf", 5: "fold of cycles"}
OPERATORS = {"add": "+", "subtract": "-", "multiply": "*", "divide": "/", "power": "**"}
PROGRAM = """
subroutine func(ndim, u, icp, par, ijac, f, dfdu, dfdp)
  implicit double precision (a-h, o-z)
  dimension u(*), par(*), f(*)
{slopes}
end
subroutine stpnt(ndim, u, par, t)
  double precision u(ndim), par(*), t
  par(1) = {low}
  u = (/ {start} /)
end
""" + "".join(f"subroutine {name}\nend\n" for name in ("bcnd", "icnd", "fopt", "pvls"))


class Special(NamedTuple):
    kind: str
    value: float
    label: int
    height: float  # the first variable


def fortran(model: lu.Model, parameter: str) -> str:
    """Return the model's equations as lines of Fortran."""
    equations = read(model, {parameter} - {"current"})
    names = {leaf("parameter", name): f"({x:.17e}_8)" for name, x in model.parameters.items()}
    names |= {state: f"u({row + 1})" for row, state in enumerate(equations.states)}
    names[CURRENT] = "0d0"
    names[CURRENT if parameter == "current" else leaf("parameter", parameter)] = "par(1)"
    lines = []
    for node in in_order(equations.slopes):
        if node.value is not None:
            names[node] = f"({node.value:.17e}_8)"
        elif node not in names:
            text = expression(node, [names[argument] for argument in node.arguments])
            if node.operation == "equal":
                names[node] = text
            else:
                names[node] = f"e{len(lines)}"
                lines.append(f"{names[node]} = {text}")
    lines += [f"f({row + 1}) = {names[node]}" for row, node in enumerate(equations.slopes)]
    return "\n".join(lines)


def expression(node: Node, arguments: list[str]) -> str:
    if node.operation == "power" and node.arguments[1].value.is_integer():
        return f"{arguments[0]} ** {int(node.arguments[1].value)}"
    if node.operation in OPERATORS:
        return f" {OPERATORS[node.operation]} ".join(arguments)
    special = {
        "negative": "-{0}",
        "expm1": "exp({0}) - 1",
        "equal": "{0} == {1}",
        "where": "merge({1}, {2}, {0})",
    }
    return special.get(node.operation, node.operation + "({0})").format(*arguments)


class Auto:
    """AUTO, built for one model in a folder."""

    def __init__(self, folder: Path, model: lu.Model, parameter: str, ends: tuple) -> None:
        self.folder, self.size, self.ends = folder, len(model.variables), ends
        self.intervals = 50
        low = ends[0]
        if parameter == "current":
            start = lu.equilibria(model, low)[0].state
        else:
            start = lu.equilibria(model.replace(**{parameter: low}))[0].state
        source = PROGRAM.format(
            slopes=fortran(model, parameter),
            low=f"{low:.17e}_8",
            start=", ".join(f"{x:.17e}_8" for x in start),
        )
        (folder / "model.f90").write_text(source)
        command = ["gfortran", "-O2", "-fopenmp", "model.f90", *LIBRARY.glob("*.o"), "-o", "auto"]
        began = time.perf_counter()
        subprocess.run(command, cwd=folder, check=True)
        self.building = time.perf_counter() - began

    def run(self, constants: str) -> np.ndarray:
        """Return the rows that AUTO writes: branch, point, type, label, parameter and so on."""
        low, high = self.ends
        span = high - low
        common = (
            f"NDIM={self.size}, ILP=1, NTST={self.intervals}, NCOL=4, IAD=3, ISW=1, NPR=9999\n"
            f"EPSL=1e-7, EPSU=1e-7, EPSS=1e-5, IID=0, MXBF=5, RL0={low - span}, RL1={high}\n"
            f"DS={span / 2000}, DSMIN=1e-9, DSMAX={span / 50}\n"
        )
        subprocess.run(
            ["./auto"],
            input=common + constants + "\n",
            cwd=self.folder,
            env=os.environ | {"OMP_NUM_THREADS": "1"},
            text=True,
            capture_output=True,
            check=True,
        )
        rows = [line.split() for line in (self.folder / "fort.7").read_text().splitlines()]
        return np.array([row for row in rows if row[0] != "0"], dtype=float)

    def diagram(self, longest: float) -> list[Special]:
        """Return the special points, with cycles followed up to the period `longest`.

        `self.runs` keeps the constants of the runs that this takes, each cut to what is needed.
        """
        low, high = self.ends
        close = 1e-5 * (high - low)
        self.runs = [f"IPS=1, IRS=0, ICP=[1], ISP=2, NMX=2000, DSMAX={(high - low) / 200}"]
        points = special_points(self.run(self.runs[0]))
        shutil.copy(self.folder / "fort.8", self.folder / "fort.3")
        hopfs = [point for point in points if point.kind == "hopf"]
        while hopfs:
            hopf = hopfs.pop(0)
            constants = f"IPS=2, IRS={hopf.label}, ICP=[1,11], ISP=2, UZSTOP={{11:{longest}}}"
            rows = self.run(f"{constants}, NMX=1000")
            # A branch that shrinks onto another Hopf point turns there, and goes all the way back.
            for other in [point for point in hopfs if abs(point.value - hopf.value) > close]:
                # Column 6 is the highest first variable, which there is the equilibrium's.
                near = np.abs(rows[:, 4] - other.value) < 1000 * close
                gaps = np.where(near, rows[:, 6] - other.height, np.inf)
                arrivals = np.flatnonzero(gaps < 0.03 * np.ptp(rows[:, 6]))
                if len(arrivals):
                    rows = rows[: arrivals[0] + 1]
                    hopfs.remove(other)
            self.runs.append(f"{constants}, NMX={len(rows)}")
            # Rounding makes folds at the end of a branch, where it is vertical.
            points += [p for p in special_points(rows) if abs(p.value - rows[-1, 4]) > close]
        return sorted((p for p in points if low <= p.value <= high), key=lambda p: p.value)

    def converged(self, longest: float) -> list[Special]:
        """Return the diagram on the coarsest mesh whose doubling finds the same points."""
        for intervals in (50, 100, 200, 400):
            self.intervals = 2 * intervals
            finer = self.diagram(longest)
            self.intervals = intervals
            points = self.diagram(longest)
            if [point.kind for point in points] == [point.kind for point in finer]:
                break
        return points

    def repeat(self) -> None:
        for constants in self.runs:
            self.run(constants)


def special_points(rows: np.ndarray) -> list[Special]:
    kinds = np.fmod(rows[:, 2], 10)
    return [
        Special(KINDS[kind], row[4], int(row[3]), row[6])
        for kind, row in zip(kinds, rows, strict=True)
        if kind in KINDS
    ]


def compare(name: str, model: lu.Model, parameter: str, ends: tuple) -> None:
    def draw() -> Diagram:
        return lu.bifurcation_diagram(model, **{parameter: ends})

    diagram = draw()
    longest = max(cycle.period for branch in diagram.cycles for cycle in branch)
    is_endless = any("without bound" in note for note in diagram.notes)
    with tempfile.TemporaryDirectory() as folder:
        auto = Auto(Path(folder), model, parameter, ends)
        theirs = auto.converged(longest if is_endless else 2 * longest)
        our_time, their_time = seconds(draw, auto.repeat, rounds=3)
    print(f"{name}, by AUTO:", ", ".join(f"{p.kind} {p.value:.7g}" for p in theirs))
    if [p.kind for p in theirs] != [p.kind for p in diagram.points]:
        print(f"  MISSED: labutil finds {diagram.points}")
        return
    errors = [abs(a.value / b.value - 1) for a, b in zip(diagram.points, theirs, strict=True)]
    report("  largest relative difference", max(errors), most=5e-5)
    print(
        f"  labutil {our_time:.2f} s; AUTO {their_time:.2f} s, and {auto.building:.2f} s to build"
    )
    report("  time over AUTO's, both compiled", our_time / their_time, most=1)
    report("  the same, with AUTO's build", our_time / (their_time + auto.building))


def main() -> None:
    if not (shutil.which("gfortran") and LIBRARY.exists()):
        print("Skipped: install auto-07p and gfortran, or set AUTO_DIR.")
        return
    for name, case in CASES.items():
        compare(name, *case)
