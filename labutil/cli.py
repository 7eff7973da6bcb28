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


def main(words: list[str] | None = None) -> int:
    ours, theirs = _split(sys.argv[1:] if words is None else words)
    arguments = _parser().parse_args(ours, argparse.Namespace(options=theirs))
    try:
        return arguments.run(arguments)
    except ValueError as error:
        print(f"labutil {arguments.command}: {error}", file=sys.stderr)
        return 2
