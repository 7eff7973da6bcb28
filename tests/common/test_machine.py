import pytest

import labutil as lu
from labcourse.common import machine

VERSION_2 = {"pod/memory.max": "300000000", "pod/memory.current": "250000000"}
VERSION_2 |= {"pod/memory.stat": "anon 1\ninactive_file 50000000", "pod/cpu.max": "50000 100000"}
VERSION_2 |= {"pod/user/memory.max": "max", "pod/user/cpu.max": "max 100000"}
VERSION_1 = {
    "memory/memory.limit_in_bytes": "300000000",
    "memory/memory.usage_in_bytes": "200000000",
}
VERSION_1 |= {"cpu/cpu.cfs_quota_us": "100000", "cpu/cpu.cfs_period_us": "100000"}


@pytest.mark.parametrize("files", [VERSION_1, VERSION_2])
def test_a_containers_limits_count(files, tmp_path, monkeypatch):
    for name, text in (files | {"cgroup": "0::/pod/user"}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(machine, "CGROUPS", tmp_path)
    monkeypatch.setattr(machine, "MEMBERSHIP", tmp_path / "cgroup")
    assert (machine.free_memory(), machine.cores()) == (1e8, 1)
    with pytest.raises(ValueError, match=r"the limit is 0\.1 GB"):
        lu.simulate(lu.Izhikevich(), 1e5)


def test_jupyterhubs_limits_count(monkeypatch):
    monkeypatch.setenv("CPU_LIMIT", "0.5")
    monkeypatch.setenv("MEM_LIMIT", "1000")
    assert (machine.free_memory(), machine.cores()) == (0, 1)
