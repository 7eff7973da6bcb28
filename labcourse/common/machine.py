"""How much memory and how many cores there are for this process, in a container too."""

import math
import os
from contextlib import suppress
from pathlib import Path

import psutil

CGROUPS = Path("/sys/fs/cgroup")
MEMBERSHIP = Path("/proc/self/cgroup")


def _groups(controller: str) -> list[Path]:
    """Return this process's control groups and their ancestors, in versions 1 and 2 of Linux's."""
    names = {Path()}
    with suppress(OSError):
        for line in MEMBERSHIP.read_text().splitlines():
            own = Path(line.split(":", 2)[-1].lstrip("/"))
            names |= {own, *own.parents}
    return [top / name for top in (CGROUPS, CGROUPS / controller) for name in names]


def _words(group: Path, *files: str) -> list[str]:
    """Return the words of the first of these files that exists: version 2's, then version 1's."""
    for file in files:
        with suppress(OSError):
            return (group / file).read_text().split()
    return []


def _number(words: list[str]) -> float:
    """Return the first word's value, or infinity for "max", −1 or nothing."""
    try:
        return float(words[0]) if float(words[0]) > 0 else math.inf
    except (IndexError, ValueError):
        return math.inf


def _free_in(group: Path) -> float:
    limit = _number(_words(group, "memory.max", "memory.limit_in_bytes"))
    if limit == math.inf:
        return limit
    used = _words(group, "memory.current", "memory.usage_in_bytes") or ["0"]
    words = _words(group, "memory.stat")
    stat = dict(zip(words[::2], words[1::2], strict=False))
    # Cached files count as used, but the system gives their memory back when it is needed.
    cached = stat.get("total_inactive_file") or stat.get("inactive_file", "0")
    return limit - float(used[0]) + float(cached)


def free_memory() -> float:
    """Return the bytes that can still be taken."""
    free = [float(psutil.virtual_memory().available)]
    free += [_free_in(group) for group in _groups("memory")]
    if "MEM_LIMIT" in os.environ:  # JupyterHub's word for it
        free.append(_number([os.environ["MEM_LIMIT"]]) - psutil.Process().memory_info().rss)
    if psutil.LINUX:  # as after `ulimit -v`
        address_space, _ = psutil.Process().rlimit(psutil.RLIMIT_AS)
        free.append(_number([str(address_space)]) - psutil.Process().memory_info().vms)
    return max(0.0, min(free))


def cores() -> int:
    """Return how many threads can compute at once."""
    if hasattr(os, "sched_getaffinity"):
        allowed = len(os.sched_getaffinity(0))
    else:
        allowed = os.cpu_count() or 1
    shares = [allowed, _number([os.environ.get("CPU_LIMIT", "")])]
    for group in _groups("cpu"):
        words = _words(group, "cpu.max", "cpu.cfs_quota_us") + _words(group, "cpu.cfs_period_us")
        quota = _number(words)
        if quota < math.inf:
            period = _number(words[1:])
            shares.append(quota / period)
    return max(1, math.ceil(min(shares)))
