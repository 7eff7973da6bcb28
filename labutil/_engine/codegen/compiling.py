"""Compiling with numba, and keeping the machine code on disk.

numba's own cache misses an edit to a helper in another file. So each compiled function has a
folder of its own, named by a hash of the package's source and, for a model, its printed source.
"""

import hashlib
import os
import shutil
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import llvmlite.binding
import numba
import platformdirs
from numba.extending import register_jitable

F = TypeVar("F", bound=Callable[..., Any])

OPTIONS: dict[str, Any] = {
    "error_model": "numpy",  # 1/0 is inf: an exception's branch would stop vectorisation
    "fastmath": {"contract", "arcp"},  # the flags that leave NaN and infinity alone
    "_nrt": False,  # no allocation, and so no reference counting in the inner loops
    "no_cfunc_wrapper": True,
}
LOCK = threading.RLock()  # held while a model is read or anything is compiled
_SEAL = "checksum"


def inline(function: F) -> F:
    """Let compiled code call a helper, which is pasted into its callers."""
    return register_jitable(forceinline=True, **OPTIONS)(function)


def out_of_line(function: F) -> F:
    """Let compiled code call a large helper, which is compiled once."""
    return register_jitable(**OPTIONS)(function)


class Kernel:
    """A function that is compiled at its first use, for the types of that use's arguments."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function, self._ready = function, None
        self.__doc__ = function.__doc__

    def compiled_for(self, *arguments: Any) -> Any:
        if self._ready is None:
            with LOCK:
                self._ready = self._ready or compiled(
                    self._function, tuple(map(numba.typeof, arguments))
                )
        return self._ready

    def __call__(self, *arguments: Any) -> Any:
        return self.compiled_for(*arguments)(*arguments)


def compiled(function: Any, argument_types: tuple[Any, ...], interleave: int = 0) -> Any:
    """Return `function` as machine code. Only the package's own functions are kept on disk."""

    def build(folder: Path | None) -> Any:
        return numba.njit([argument_types], cache=bool(folder), nogil=True, **OPTIONS)(function)

    is_ours = function.__module__.startswith("labutil.")
    return cached(
        f"{function.__module__}.{function.__name__}" if is_ours else None, build, interleave
    )


def cached(name: str | None, build: Callable[[Path | None], Any], interleave: int = 0) -> Any:
    """Return ``build(folder)``, with numba's cache in that folder, or else ``build(None)``.

    With `interleave`, a loop works on that many vectors at once. A long formula then runs faster,
    since the processor has other work while each operation waits for the one before.
    """
    with LOCK:
        llvmlite.binding.set_option("", f"-force-vector-interleave={interleave}")
        try:
            return (name and _through_the_cache(_root() / name, build)) or build(None)
        finally:
            llvmlite.binding.set_option("", "-force-vector-interleave=0")


def _through_the_cache(folder: Path, build: Callable[[Path], Any]) -> Any:
    """Return the built function, or None if the folder is of no use."""
    config: Any = numba.config
    before, config.CACHE_DIR = config.CACHE_DIR, str(folder)
    try:
        seal = folder / _SEAL
        if seal.exists() and seal.read_bytes() != _checksum(folder):
            shutil.rmtree(folder)  # damaged machine code would crash, and not raise
        folder.mkdir(parents=True, exist_ok=True)
        if not os.access(folder, os.W_OK):
            return None  # or numba would fall back on a folder inside the installation
        function = build(folder)
    except Exception:  # a full disk or a torn file. An error in the code comes again without it
        shutil.rmtree(folder, ignore_errors=True)
        return None
    finally:
        config.CACHE_DIR = before
    with suppress(OSError):
        if not seal.exists() or seal.read_bytes() != _checksum(folder):
            seal.write_bytes(_checksum(folder))
    return function


def _checksum(folder: Path) -> bytes:
    return hash_of(*(path.read_bytes() for path in sorted(folder.rglob("*.nb[ic]")))).encode()


def hash_of(*parts: bytes) -> str:
    return hashlib.sha256(b"".join(parts)).hexdigest()[:20]


def _root() -> Path:
    setting = os.environ.get("NUMBA_CACHE_DIR")
    top = Path(setting) / "labutil" if setting else platformdirs.user_cache_path("labutil")
    return top / _source_hash()


@cache
def _source_hash() -> str:
    package = Path(__file__).parents[2]
    never_compiled = ("_notebooks", "files", "views")
    sources = sorted(package.rglob("*.py"))
    files = [path for path in sources if path.relative_to(package).parts[0] not in never_compiled]
    versions = f"{sys.version} {numba.__version__} {package}".encode()
    return hash_of(versions, *(path.read_bytes() for path in files))
