"""Open, test or teach the course, with nothing installed but Python.

    python3 run.py lab [DIR]     open the course in JupyterLab
    python3 run.py test          run the tests
    python3 run.py site          build the website

    python3 run.py new ...       start a lab of your own
    python3 run.py build ...     try it, and store its worked edition
    python3 run.py assign ...    write each student's own notebooks
    python3 run.py grade ...     grade a class
    python3 run.py report ...    turn a notebook into one HTML file
    python3 run.py analyse ...   measure a recorded spike train

    python3 run.py uv ...        run uv, the installer, for anything else

On Windows, write py for python3. Put --help after a command to see its options.
The packages of uv.lock go into .venv, beside this file. See docs/install.md.
"""

from __future__ import annotations  # An error here? Install Python 3.11 or later.

import ast
import base64
import hashlib
import html
import http.client
import io
import os
import platform
import re
import shutil
import signal
import ssl
import subprocess
import sys
import sysconfig
import tempfile
import urllib.parse
import urllib.request
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / os.environ.get("UV_PROJECT_ENVIRONMENT", ".venv")
SCRIPTS = VENV / ("Scripts" if os.name == "nt" else "bin")
EXE = ".exe" if os.name == "nt" else ""

LABUTIL_COMMANDS = ("lab", "analyse", "new", "build", "assign", "grade", "report")
OLDEST_UV = (0, 8)
UV_WHEELS = {  # by platform.system() and platform.machine()
    ("Linux", "x86_64"): "manylinux_2_17_x86_64",
    ("Linux", "aarch64"): "manylinux_2_17_aarch64",
    ("Darwin", "x86_64"): "macosx_10_12_x86_64",
    ("Darwin", "arm64"): "macosx_11_0_arm64",
    ("Windows", "AMD64"): "win_amd64",
    ("Windows", "ARM64"): "win_arm64",
}
PIP_SETTINGS = {"index-url": "UV_DEFAULT_INDEX", "proxy": "HTTPS_PROXY", "cert": "SSL_CERT_FILE"}


class SetupError(Exception):
    """Why the course cannot start, and what to do about it."""


def say(message: str) -> None:
    print(f"run.py: {message}", file=sys.stderr, flush=True)


# The network


def adopt_pip_settings() -> None:
    """Let the index, proxy and certificates that were set up for pip serve uv and urllib too."""
    command = [sys.executable, "-m", "pip", "config", "list"]
    listing = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, errors="replace")
    in_files = dict(re.findall(r"^(?:global|install)\.([\w-]+)=(.+)$", listing.stdout, re.M))
    if os.environ.get("UV_INDEX_URL"):  # uv's older name for it
        os.environ.setdefault("UV_DEFAULT_INDEX", os.environ["UV_INDEX_URL"])
    for setting, variable in PIP_SETTINGS.items():
        in_file = ast.literal_eval(in_files.get(setting, "None"))
        value = os.environ.get("PIP_" + setting.upper().replace("-", "_"), in_file)
        if value:
            os.environ.setdefault(variable, value)


def download(url: str, index: str) -> bytes:
    """Return what is at `url`. A name and password in `index` go to that server alone."""
    address, server = urllib.parse.urlsplit(url), urllib.parse.urlsplit(index)
    request = urllib.request.Request(url, headers={"Accept": "text/html, */*;q=0.1"})
    login, _, host = server.netloc.rpartition("@")
    if login and (address.scheme, address.netloc) == (server.scheme, host):
        pair = urllib.parse.unquote_to_bytes(f"{server.username}:{server.password or ''}")
        request.add_unredirected_header("Authorization", f"Basic {base64.b64encode(pair).decode()}")

    context = ssl.create_default_context()
    if sys.platform == "darwin" and Path("/etc/ssl/cert.pem").exists():
        context.load_verify_locations("/etc/ssl/cert.pem")  # python.org's build comes with none
    try:
        with urllib.request.urlopen(request, timeout=60, context=context) as response:
            return response.read()
    except (OSError, ValueError, http.client.HTTPException) as error:
        raise SetupError(
            f"Cannot download {url} ({error}). The first run needs the internet. "
            "For a proxy, a mirror or certificates, see docs/install.md."
        ) from None


def link_in(index: str, name: str) -> str:
    """Return the address at which a package index offers uv's file `name`."""
    page = re.sub(r"//[^/]*@", "//", index).rstrip("/") + "/uv/"  # without a password
    text = download(page, index).decode(errors="replace")
    for link in re.findall(r"""href=["']([^"'#]+)""", text):
        if name in link:
            return urllib.parse.urljoin(page, html.unescape(link))
    raise SetupError(f"{page} does not offer {name}. Use another index, or install uv yourself.")


# uv


def locked_uv(system: str, machine: str) -> tuple[str, str]:
    """Return the address and the SHA-256 that uv.lock gives for this platform's wheel of uv."""
    lock = (ROOT / "uv.lock").read_text(encoding="utf-8")
    tag = UV_WHEELS.get((system, machine))
    found = re.search(rf'url = "([^"]*/uv-[^"]*{tag}[^"]*)", hash = "sha256:(\w+)"', lock)
    if not found:
        raise SetupError(f"uv.lock has no packages for {system} on {machine}. See docs/install.md.")
    return found[1], found[2]


def fetch_uv() -> Path:
    """Return the locked uv, which is downloaded into .uv the first time."""
    url, sha256 = locked_uv(platform.system(), platform.machine())
    name = url.rpartition("/")[2]
    program = ROOT / ".uv" / sha256[:12] / f"uv{EXE}"
    if program.exists():
        return program

    say(f"Downloading uv, the installer, into {ROOT / '.uv'}.")
    program.parent.mkdir(parents=True, exist_ok=True)
    index = os.environ.get("UV_DEFAULT_INDEX", "")
    content = download(link_in(index, name) if index else url, index)
    if hashlib.sha256(content).hexdigest() != sha256:
        raise SetupError(f"The download of {name} does not match uv.lock. Run this command again.")

    # The program gets its name only once it is whole.
    with zipfile.ZipFile(io.BytesIO(content)) as wheel:
        (member,) = [path for path in wheel.namelist() if path.endswith(f"/scripts/uv{EXE}")]
        with tempfile.TemporaryDirectory(dir=program.parent) as folder:
            unpacked = Path(wheel.extract(member, folder))
            unpacked.chmod(0o755)
            unpacked.replace(program)
    return program


def find_uv() -> Path:
    """Return the uv on PATH if it works and is new enough, or else our own."""
    program = shutil.which("uv")
    if program:
        answer = subprocess.run([program, "--version"], capture_output=True, text=True).stdout
        version = re.match(r"uv (\d+)\.(\d+)", answer)
        if version and (int(version[1]), int(version[2])) >= OLDEST_UV:
            return Path(program).absolute()
    return fetch_uv()


# The environment


def minor_versions(system: str, machine: str) -> range:
    """Return each n for which uv.lock has wheels for Python 3.n."""
    intel_mac = (system, machine) == ("Darwin", "x86_64")
    return range(11, 14 if intel_mac else 15)


def python_request() -> str:
    """Say which Python uv should use: .venv's, or this one, or any other that has the wheels."""
    if os.environ.get("UV_PYTHON"):
        return os.environ["UV_PYTHON"]
    if sysconfig.get_platform() in ("win32", "win-arm64"):
        return "cpython-3.13-windows-x86_64-none"  # no wheels otherwise; ARM emulates this one

    minors = minor_versions(platform.system(), platform.machine())
    free_threaded = sysconfig.get_config_var("Py_GIL_DISABLED")
    ordinary = sys.implementation.name == "cpython" and not free_threaded
    if ordinary and sys.version_info[1] in minors and not VENV.exists():
        return sys.executable
    return f"cpython>=3.{minors.start},<3.{minors.stop}"


def run_uv(uv: Path, words: list[str], failure: str, given: bytes = b"") -> bytes:
    """Run uv in the checkout with `given` as its input, and return its output."""
    done = subprocess.run([str(uv), *words], cwd=ROOT, input=given, stdout=subprocess.PIPE)
    if done.returncode:
        raise SetupError(f"{failure} See uv's message above, and docs/install.md.")
    return done.stdout


def install(uv: Path, parts: list[str]) -> None:
    """Add to .venv what it lacks of uv.lock. `parts` are uv's options for extras and groups.

    `uv sync` could do it all, but it ignores a configured index, or else rewrites the lock for it.
    So it only makes or repairs .venv, and `uv pip` installs the locked files, by their hashes.
    """
    unfinished = ROOT / ".uv" / "unfinished"  # stays if the first installation is cut short
    if not VENV.exists():
        say(f"Installing the course into {VENV}. The first time, this can take a few minutes.")
        unfinished.parent.mkdir(exist_ok=True)
        unfinished.touch()

    locked = ["--quiet", "--frozen", "--python", python_request()]
    no_packages = ["--inexact", "--only-group", "dev", "--no-group", "dev"]
    newest = minor_versions(platform.system(), platform.machine())[-1]
    no_python = f"Cannot make {VENV}, which needs a Python from 3.11 to 3.{newest}."
    run_uv(uv, ["sync", *locked, *no_packages], no_python)

    packages = run_uv(uv, ["export", *locked, *parts], "Cannot read uv.lock.")
    options = ["--python", str(VENV), "--no-deps", "--only-binary", ":all:", "-r", "-"]
    if unfinished.exists():
        options.append("--reinstall")
    run_uv(uv, ["pip", "install", *options], "Cannot install the packages.", given=packages)
    if unfinished.exists():
        unfinished.unlink()


# The commands


def hand_over(command: list[str], env: dict[str, str]) -> int:
    """Let `command` take this process's place, with its Ctrl-C and its exit code."""
    folder = str(Path(command[0]).parent)
    env = {**env, "PATH": os.pathsep.join([folder, env.get("PATH", os.defpath)])}
    if os.name == "posix":
        os.execve(command[0], command, env)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Windows can only wait for it
    return subprocess.call(command, env=env)


def launch(command: str, arguments: list[str]) -> int:
    """Install what a command needs, and run it."""
    if not (ROOT / "uv.lock").exists():
        raise SetupError(f"{ROOT} has no uv.lock. Unpack the whole course, and run.py with it.")
    os.environ.pop("VIRTUAL_ENV", None)  # another project's, of which uv would warn
    os.environ.setdefault("UV_SYSTEM_CERTS", "1")  # trust what the computer trusts, as pip does
    env = dict(os.environ)  # without pip's index, for which `uv run` would rewrite the lock
    adopt_pip_settings()
    uv = find_uv()
    python = str(SCRIPTS / f"python{EXE}")

    if command == "uv":
        return hand_over([str(uv), *arguments], env)
    if command == "test":
        install(uv, ["--all-extras", "--all-groups"])
        os.chdir(ROOT)
        return hand_over([python, "-m", "pytest", *arguments], env)
    if command == "site":
        install(uv, ["--no-dev", "--group", "site"])
        return hand_over([python, "-P", "-m", "website", *arguments], env)
    install(uv, ["--no-dev", "--extra", "recordings"])
    return hand_over([str(SCRIPTS / f"labutil{EXE}"), command, *arguments], env)


def main(words: list[str]) -> int:
    command, *arguments = words or ["lab"]  # as after a double click
    if command in ("-h", "--help"):
        print(__doc__)
        return 0
    if command not in (*LABUTIL_COMMANDS, "test", "site", "uv"):
        say(f"There is no command {command!r}.\n\n{__doc__}")
        return 2
    try:
        return launch(command, arguments)
    except SetupError as error:
        say(str(error))
    except OSError as error:
        say(f"{error}. The course needs to write to its own folder, and to run programs there.")
    except KeyboardInterrupt:
        say("Interrupted. Run the same command again to go on.")
        return 130
    return 2


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
