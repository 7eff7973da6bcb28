import subprocess
import sys
from pathlib import Path

import pytest

import labutil as lu
from labutil._engine.codegen import compiling

SCRIPT = """
from numba.core import event
import labutil as lu
import helper

class Mine(lu.Model):
    variables = {"v": (0, 2)}
    def derivatives(self, v, current):
        return helper.slope(v)

with event.install_recorder("numba:compile") as compiles:
    end = lu.simulate(Mine(), 1, method="euler")["v"][-1]
print(round(end, 9), len(compiles.buffer))
"""


def test_the_cache_spares_a_compile_and_is_never_stale_or_fatal(tmp_path, cold_cache):
    def run(slope):
        (tmp_path / "helper.py").write_text(f"def slope(v):\n    return {slope}\n")
        command = [sys.executable, "-B", "-c", SCRIPT]
        end, compiles = subprocess.check_output(command, cwd=tmp_path, env=cold_cache).split()
        return float(end), int(compiles)

    first, second, edited = run(2.0), run(2.0), run(3.0)
    assert first[0] == 3 and first[1] > 0
    assert second == (3, 0)
    assert edited[0] == 4 and 0 < edited[1] < first[1]

    files = sorted(path for path in (tmp_path / "cache").rglob("*") if path.is_file())
    for k, path in enumerate(files):  # some are cut short, and some have zeros in the middle
        data, third = path.read_bytes(), path.stat().st_size // 3
        path.write_bytes(data[:third] + (bytes(third) + data[2 * third :] if k % 2 else b""))
    assert run(2.0) == first and run(2.0) == (3, 0)


@pytest.mark.parametrize("trouble", ["nowhere to write", "a full disk"])
def test_it_works_with_no_cache(tmp_path, monkeypatch, trouble):
    class Drift(lu.Model):
        variables = {"v": (-1, 1)}

        def derivatives(self, v, current):
            return len(trouble)

    def full(*_):
        raise OSError(28, "No space left on device")

    (tmp_path / "file").touch()
    folder = tmp_path / ("file" if trouble == "nowhere to write" else "disk")
    monkeypatch.setattr(compiling, "_root", lambda: folder)
    monkeypatch.setattr(Path, "write_bytes", full)
    assert lu.simulate(Drift(), 1)["v"][-1] == pytest.approx(len(trouble))
