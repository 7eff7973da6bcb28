"""The `labutil` command. Each subcommand has a function that declares it, and one that runs it.

A subcommand imports what it needs only when it runs, so that the others start quickly.
"""

import argparse
import io
import os
import signal
import subprocess
import sys
from collections import Counter
from pathlib import Path
from typing import Any

from labcourse.common.tables import options_spelled
from labutil import __version__

_OUR_LAB_FLAGS = ("--worked", "-h", "--help")
_JUPYTER_FLAGS = ("--no-browser", "--allow-root", "--debug")  # the usual ones that take no value


def _declare_lab(commands: Any) -> None:
    parser = commands.add_parser(
        "lab",
        help="open the course in JupyterLab",
        description="Copy the notebooks into DIR, never over a file, and open them in JupyterLab.",
        epilog="Further options, such as --port 9000 or --no-browser, go to JupyterLab. "
        "Put them after DIR.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("dir", metavar="DIR", nargs="?", default="neuron-labs", help="default: %(default)s")
    add("--worked", action="store_true", help="the edition with solutions and outputs")
    parser.set_defaults(run=_lab)


def _lab(arguments: argparse.Namespace) -> int:
    from labcourse.workspace import fill, jupyterlab_command

    folder, added = fill(Path(arguments.dir).expanduser(), arguments.worked)
    edition = "worked" if arguments.worked else "student"
    print(f"The {edition} edition is in {folder.resolve()}.")
    print(f"{len(added)} notebooks added, none overwritten.")
    print("Starting JupyterLab. Press Ctrl-C twice here to stop it.", flush=True)
    command = jupyterlab_command(folder, arguments.options)
    if os.name == "posix":
        os.execv(command[0], command)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is JupyterLab's to handle
    return subprocess.call(command)


def _declare_analyse(commands: Any) -> None:
    parser = commands.add_parser(
        "analyse",
        help="measure a recorded spike train",
        description="Print the spike count, rate, CV, Lyapunov exponent and verdict on chaos.",
    )
    add = parser.add_argument
    add("file", metavar="FILE", type=Path, help="text, CSV, xlsx, .npy, .npz, .mat, .h5 or .nwb")
    add("--unit", choices=["s", "ms", "us"], help="if the header does not state it")
    add("--kind", choices=["times", "intervals"], help="if the header does not say")
    add("--column", help="a name, or a number from 1")
    add("--neuron", help="in a file of several: a label, a row from 0, or all")
    add("--sampling-rate", type=float, metavar="HZ", help="if times are samples")
    add("--decimal", choices=[".", ","], metavar="MARK", help="a point or a comma")
    add("--sheet", help="in a workbook of several sheets")
    add("--out", type=Path, metavar="FIGURE", help="write a .png, .pdf or .svg")
    parser.set_defaults(run=_analyse)


def _analyse(arguments: argparse.Namespace) -> int:
    from labutil.files.recordings import notices, read_spikes
    from labutil.views.recording import Analysis
    from labutil.views.style import use_style

    if arguments.out and arguments.out.suffix.lower() not in (".png", ".pdf", ".svg"):
        raise ValueError(f"--out must end in .png, .pdf or .svg, and {arguments.out} does not.")
    names = ("unit", "kind", "column", "neuron", "decimal", "sheet", "sampling_rate")
    options = {name: getattr(arguments, name) for name in names}
    with notices() as noticed:
        times = read_spikes(arguments.file, **options)
    for notice in noticed:
        print(f"labutil analyse: {notice}", file=sys.stderr)
    analysis = Analysis(times)
    print(analysis)
    if arguments.out:
        use_style()
        analysis.figure().savefig(arguments.out, dpi=150)
    return 2 if analysis.problem else 0


def _declare_new(commands: Any) -> None:
    parser = commands.add_parser(
        "new",
        help="start a lab of your own",
        description="Fill FOLDER with a small lab that works, or with a copy of another lab.",
    )
    add = parser.add_argument
    add("folder", metavar="FOLDER", type=Path, help="a number and a name, such as 12_membrane")
    add("--from", dest="original", metavar="LAB", help="a lab to copy: such as 01, or a folder")
    add("--notebook", action="store_true", help="write lab.ipynb in place of lab.py")
    parser.set_defaults(run=_new)


def _new(arguments: argparse.Namespace) -> int:
    from labcourse.labs import lab_named
    from labcourse.starting import new_lab

    folder = arguments.folder.expanduser()
    original = lab_named(arguments.original) if arguments.original else None
    files = new_lab(folder, original, arguments.notebook)
    print(f"Wrote {', '.join(files)} in {folder}.")
    print("Edit them, and then try the lab with the command `build`.")
    return 0


def _declare_build(commands: Any) -> None:
    parser = commands.add_parser(
        "build",
        help="try a lab, and store its worked edition",
        description="Run a lab, see that its solutions pass and its blanks do not, and store it "
        "with its outputs.",
    )
    parser.add_argument("labs", metavar="FOLDER", nargs="+")
    parser.set_defaults(run=_build)


def _build(arguments: argparse.Namespace) -> int:
    from labcourse.building import build
    from labcourse.editions import worked_path
    from labcourse.labs import exercises_of, lab_named

    for lab in [lab_named(word) for word in arguments.labs]:
        print(f"Running lab {lab}, with its solutions and then without.", flush=True)
        build(lab, print)
        points = [f"{exercise.name} ({exercise.points:g})" for exercise in exercises_of(lab)]
        print(f"Each solution passes, and no blank does. Points: {', '.join(points)}.")
        print(f"The worked edition is {worked_path(lab)}.")
    return 0


def _declare_assign(commands: Any) -> None:
    parser = commands.add_parser(
        "assign",
        help="write each student's own notebooks",
        description="Write DIR/students and DIR/answers. Run it again to add students or labs.",
    )
    add = parser.add_argument
    add("labs", metavar="LAB", nargs="+", help="such as 01, or the folder of your own lab")
    form = parser.add_mutually_exclusive_group(required=True)
    form.add_argument(
        "--roster", metavar="FILE", type=Path, help="CSV or xlsx, with a column of ids"
    )
    form.add_argument("--nbgrader", action="store_true", help="write a source course for nbgrader")
    add("--out", metavar="DIR", type=Path, required=True)
    add("--id-column", metavar="HEADER", help="if the roster's is not recognised")
    add("--name-column", metavar="HEADER")
    add("--encoding", help="of a roster that is not Unicode, such as cp1251")
    add("--sheet", help="in a workbook of several sheets")
    parser.set_defaults(run=_assign)


def _assign(arguments: argparse.Namespace) -> int:
    from labcourse.assignment import assign
    from labcourse.nbgrader_course import write_course
    from labcourse.rosters.roster import open_roster

    out = arguments.out
    names = ("id_column", "name_column", "encoding", "sheet")
    options = {name: getattr(arguments, name) for name in names if getattr(arguments, name)}
    if arguments.nbgrader:
        if options:
            print("With --nbgrader there is no roster, so the options for one are not used.")
        for line in write_course(arguments.labs, out):
            print(line)
        print(f"The source course is in {out}.")
        return 0
    roster = open_roster(arguments.roster, **options)
    print(*roster.notes, sep="\n", flush=True)
    newcomers, notebooks = assign(arguments.labs, roster.students, out, roster, options, print)
    print(f"New students: {newcomers}. New notebooks: {notebooks}.")
    print(f"Hand out the folders in {out / 'students'}. Keep {out / 'answers'} to yourself.")
    return 0


def _declare_grade(commands: Any) -> None:
    parser = commands.add_parser(
        "grade",
        help="grade a class",
        description="Write grades and feedback, or add a later batch to them. This runs students' "
        "code: it is not a sandbox.",
    )
    add = parser.add_argument
    add("dir", metavar="DIR", type=Path, help="the folder that assign wrote")
    add("submissions", metavar="SUBMISSIONS", type=Path, help="a folder tree or a zip")
    add("--out", metavar="RESULTS", type=Path, required=True)
    add("--timeout", metavar="S", type=int, default=60, help="for one cell; default: %(default)s")
    add(
        "--memory",
        metavar="GB",
        type=float,
        default=2,
        help="for one notebook; default: %(default)s",
    )
    add("--workers", metavar="N", type=int, help="default: one for each core")
    add(
        "--roster",
        metavar="FILE",
        type=Path,
        help="a gradebook export to fill in; default: the roster that assign read",
    )
    add(
        "--column",
        metavar="HEADER",
        action="append",
        help="where in that export the scores go; once for each lab",
    )
    parser.set_defaults(run=_grade)


def _grade(arguments: argparse.Namespace) -> int:
    from labcourse.grading import grade
    from labcourse.marking.limits import Limits
    from labcourse.results.entries import NOT_RUN

    out = arguments.out
    entries, strays = grade(
        arguments.dir,
        arguments.submissions,
        out,
        Limits(arguments.timeout, float(arguments.memory)),
        arguments.workers,
        roster=arguments.roster,
        columns=arguments.column,
        say=print,
    )
    counts = Counter(code for entry in entries for code in entry.codes)
    print("; ".join(f"{status}: {count}" for status, count in counts.most_common()))
    for stray in strays:
        print(f"Not graded: {stray!r}")
    print(f"See {out / 'grades.xlsx'} and {out / 'class.html'}.")
    print("Mark the written answers in written.xlsx or written.csv, then run this again.")
    if counts[NOT_RUN]:
        raise OSError(f"{counts[NOT_RUN]} notebooks have no marks yet. Run this again to go on.")
    return 0


def _declare_report(commands: Any) -> None:
    parser = commands.add_parser(
        "report",
        help="turn a notebook into one HTML file",
        description="Run a notebook afresh, and write it as a page to hand in or to print.",
    )
    add = parser.add_argument
    add("notebook", metavar="NOTEBOOK", type=Path)
    add("--out", metavar="FILE", type=Path, help="default: beside the notebook")
    add("--name", help="yours, if the notebook does not have it")
    add("--timeout", metavar="S", type=int, default=300, help="for one cell; default: %(default)s")
    parser.set_defaults(run=_report)


def _report(arguments: argparse.Namespace) -> int:
    from labcourse.report import report

    out = arguments.out or arguments.notebook.with_suffix(".html")
    errors = report(arguments.notebook, out, arguments.name, arguments.timeout)
    print(f"Wrote {out}.")
    if errors:
        print(f"{errors} of its cells ended in an error, which it shows.")
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="labutil", description="A course on simulating neurons.")
    parser.add_argument("--version", action="version", version=f"labutil {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    _declare_lab(commands)
    _declare_analyse(commands)
    _declare_new(commands)
    _declare_build(commands)
    _declare_assign(commands)
    _declare_grade(commands)
    _declare_report(commands)
    return parser


def _split(words: list[str]) -> tuple[list[str], list[str]]:
    """Part our words from JupyterLab's, so that the 9000 of `--port 9000` is not taken for DIR."""
    if words[:1] != ["lab"]:
        return words, []
    ours, theirs = [], []
    value_is_due = False
    for word in words:
        if word in _OUR_LAB_FLAGS:
            ours.append(word)
        elif word.startswith("-"):
            theirs.append(word)
            value_is_due = "=" not in word and word not in _JUPYTER_FLAGS
        elif value_is_due:
            theirs.append(word)
            value_is_due = False
        else:
            ours.append(word)
    return ours, theirs


def main(words: list[str] | None = None) -> int:
    """Run a command. Return 0, or 2 after an error that it explains, or 130 after Ctrl-C."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name in any script must not stop a command
        sys.stdout.reconfigure(errors="backslashreplace")
    ours, theirs = _split(sys.argv[1:] if words is None else words)
    arguments = _parser().parse_args(ours, argparse.Namespace(options=theirs))
    try:
        with options_spelled("--{}"):
            return arguments.run(arguments)
    except (ValueError, OSError) as error:
        print(f"labutil {arguments.command}: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("Interrupted. Run the same command again to go on.", file=sys.stderr)
        return 130
