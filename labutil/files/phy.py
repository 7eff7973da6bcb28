"""What a spike sorter's folder says beside its spike times, in the files that Phy reads."""

import re
import warnings
from pathlib import Path
from typing import Any

from labcourse.common.tables import read_bytes
from labutil.files.columns import label_of

TIMES = "spike_times.npy"
NOT_ONE_NEURON = {"noise": "noise", "mua": "several neurons together (mua)"}


def times_in(folder: Path) -> Path:
    if not (folder / TIMES).is_file():
        raise ValueError(f"{folder} is a folder with no {TIMES}. Name one of its files.")
    return folder / TIMES


def _text_beside(times: Path, name: str) -> str:
    path = times.with_name(name)
    is_there = times.name == TIMES and path.is_file()
    return read_bytes(path).decode("utf-8-sig", errors="replace") if is_there else ""


def sampling_rate_of(times: Path) -> str | None:
    """Return the rate in params.py. That file is read as text, and never run."""
    line = r"""(?m)^sample_rate\s*=\s*["']?([\d._eE+]+)["']?\s*(#.*)?$"""
    found = re.findall(line, _text_beside(times, "params.py"))
    return found[-1][0] if found else None


def warn_of_marks(times: Path, neuron: Any) -> None:
    """Say so if a cluster that is read has been marked as no single neuron."""
    marks = _text_beside(times, "cluster_group.tsv") or _text_beside(times, "cluster_KSLabel.tsv")
    for cluster, mark in re.findall(r"(?m)^(\d+)[\t,;]\s*(\w+)", marks):
        is_read = neuron is None or label_of(neuron) in ("all", label_of(cluster))
        if is_read and mark.lower() in NOT_ONE_NEURON:
            words = NOT_ONE_NEURON[mark.lower()]
            warnings.warn(f"Cluster {cluster} is marked as {words}.", stacklevel=3)
