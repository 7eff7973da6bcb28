"""The Python files of a teacher's lab, as any editor may have saved them."""

import re
import sys
import traceback
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from pathlib import Path
from types import ModuleType

from labcourse.common.encodings import decode_legacy
from labcourse.common.tables import LINE_END, decode_text, read_bytes


def read_script(path: Path) -> str:
    """Return a file's text, in whatever encoding and with whatever line ends it has."""
    try:
        text = decode_text(read_bytes(path), None, lambda data: decode_legacy(data)[0])
    except ValueError as error:
        raise ValueError(f"{path}: {error} It should be text in UTF-8.") from None
    return re.sub(LINE_END, "\n", text)


def load_script(path: Path) -> ModuleType:
    """Run a file in its own folder, and return it as a module. An error names its line."""
    module = ModuleType(f"{path.parent.name}.{path.stem}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module  # where dataclasses and pickle look for it
    text = read_script(path)
    try:
        with _inside(path.parent):
            exec(compile(text, str(path), "exec"), vars(module))
    except SyntaxError as error:
        place = f"Line {error.lineno} of {error.filename}"
        raise ValueError(f"{place} has a syntax error: {error.msg}.") from None
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        line = [frame.lineno for frame in frames if frame.filename == str(path)][-1]
        raise ValueError(f"Line {line} of {path} raised {type(error).__name__}: {error}") from error
    return module


@contextmanager
def _inside(folder: Path) -> Iterator[None]:
    """Let code read and import the files of a folder. Another lab's may have the same names."""
    known = set(sys.modules)
    sys.path.insert(0, str(folder))
    try:
        with chdir(folder):
            yield
    finally:
        sys.path.remove(str(folder))
        for name in sys.modules.keys() - known:
            top = name.partition(".")[0]
            if (folder / f"{top}.py").is_file() or (folder / top / "__init__.py").is_file():
                del sys.modules[name]
