"""The `labutil` command."""

import argparse
import os
import signal
import subprocess
import sys
from pathlib import Path


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="labutil", description="A course on simulating neurons.")
    commands = parser.add_subparsers(dest="command", required=True)

    lab = commands.add_parser(
        "lab",
        help="open the course in JupyterLab",
        description="Copy the notebooks into DIR, never over a file, and open them in JupyterLab.",
        epilog="Further options, such as --port 9000 or --no-browser, go to JupyterLab. "
        "Put them after DIR.",
        allow_abbrev=False,
    )
    lab.add_argument(
        "dir", metavar="DIR", nargs="?", default="neuron-labs", help="default: %(default)s"
    )
    lab.add_argument("--worked", action="store_true", help="the edition with solutions and outputs")
    lab.set_defaults(run=_lab)

    analyse = commands.add_parser(
        "analyse",
        help="measure a recorded spike train",
        description="Print the spike count, rate, CV, Lyapunov exponent and verdict on chaos.",
    )
    analyse.add_argument(
        "file", metavar="FILE", type=Path, help="text, CSV, TSV, xlsx, .npy or .mat"
    )
    analyse.add_argument(
        "--unit", choices=["s", "ms", "us"], help="if the header does not state it"
    )
    analyse.add_argument(
        "--kind", choices=["times", "intervals"], help="if the header does not say"
    )
    analyse.add_argument("--column", help="a name, or a number from 1")
    analyse.add_argument("--neuron", help="in a table of several neurons")
    analyse.add_argument("--decimal", choices=[".", ","], metavar="MARK", help="a point or a comma")
    analyse.add_argument("--sheet", help="in a workbook of several sheets")
    analyse.add_argument("--out", type=Path, metavar="FIGURE", help="write a .png, .pdf or .svg")
    analyse.set_defaults(run=_analyse)
    return parser


def _split(words: list[str]) -> tuple[list[str], list[str]]:
    """Part our words from JupyterLab's, so that the 9000 of `--port 9000` is not taken for DIR."""
    if words[:1] != ["lab"]:
        return words, []
    ours: list[str] = []
    theirs: list[str] = []
    for word in words:
        is_value = theirs and "=" not in theirs[-1] and theirs[-1] not in _JUPYTER_FLAGS
        foreign = word.startswith("-") or (is_value and theirs[-1].startswith("-"))
        (theirs if foreign and word not in ("--worked", "-h", "--help") else ours).append(word)
    return ours, theirs


_JUPYTER_FLAGS = ("--no-browser", "--allow-root", "--debug")  # the usual ones that take no value


def _lab(arguments: argparse.Namespace) -> int:
    from labutil.course.workspace import fill, jupyterlab_command

    folder, added = fill(Path(arguments.dir).expanduser(), arguments.worked)
    edition = "worked" if arguments.worked else "student"
    print(f"The {edition} edition is in {folder}: {len(added)} notebooks added, none overwritten.")
    print("Starting JupyterLab. Press Ctrl-C twice here to stop it.", flush=True)
    command = jupyterlab_command(folder, arguments.options)
    if os.name == "posix":
        os.execv(command[0], command)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is JupyterLab's to handle
    return subprocess.call(command)


def _analyse(arguments: argparse.Namespace) -> int:
    from labutil.analysis.recordings import read_spikes
    from labutil.views.recording import Analysis
    from labutil.views.style import use_style

    if arguments.out and arguments.out.suffix.lower() not in (".png", ".pdf", ".svg"):
        raise ValueError(f"--out must end in .png, .pdf or .svg, and {arguments.out} does not.")
    names = ("unit", "kind", "column", "neuron", "decimal", "sheet")
    analysis = Analysis(
        read_spikes(arguments.file, **{name: getattr(arguments, name) for name in names})
    )
    print(analysis)
    if arguments.out:
        use_style()
        analysis.figure().savefig(arguments.out, dpi=150)
    return 2 if analysis.problem else 0


def main(words: list[str] | None = None) -> int:
    ours, theirs = _split(sys.argv[1:] if words is None else words)
    arguments = _parser().parse_args(ours, argparse.Namespace(options=theirs))
    try:
        return arguments.run(arguments)
    except (ValueError, OSError) as error:
        print(f"labutil {arguments.command}: {error}", file=sys.stderr)
        return 2
