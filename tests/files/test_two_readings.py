"""Files that were once read as something else, and what a file says beside its times."""

import h5py
import numpy as np
import pytest

import labutil as lu
from tests.files.reading import read

TIMES = [12.5, 31.0, 47.25]


@pytest.mark.parametrize(
    ("text", "options", "times"),
    [
        ("unit 1,12\nunit 1,25\nunit 1,47", {}, [12, 25, 47]),
        ("Cell 2,12\nCell 3,14\nCell 2,25\nCell 3,47", {"neuron": "cell 3"}, [14, 47]),
        ("Zelle 1,12.5\nZelle 1,31\nZelle 1,47.25", {}, TIMES),
        ("Zelle 1,12\nZelle 1,25\nZelle 1,47", {"decimal": "."}, [12, 25, 47]),
        ("unit 1,12\nunit 1,25\nunit 1,47", {"decimal": ","}, [1.12, 1.25, 1.47]),
        ("A 12,5\nA 31,0\nA 47,25", {}, TIMES),
        ("spike,time (ms),note\n1,12.5,\n2,31.0,\n3,47.25,", {}, TIMES),
        ("Spike;Time;note;more\n1;12,5\n2;31,0\n3;47,25", {}, TIMES),
        ("spike\tt\tremark\n7\t12.5\t\n8\t31\t\n9\t47.25\t", {}, TIMES),
        ("19.5,cell A\n31.0,cell A", {}, [19.5, 31]),
        ("19,left eye\n31,right eye\n40,left eye", {"neuron": "left eye"}, [19, 40]),
    ],
)
def test_labels_with_spaces_and_headers_over_empty_columns(text, options, times):
    assert read(text, unit="ms", **options) == times


def test_a_comma_that_reads_both_ways_is_asked_about():
    with pytest.raises(ValueError, match="decimal mark, or may follow a label"):
        read("Zelle 1,12\nZelle 1,25\nZelle 1,47", unit="ms")


@pytest.mark.parametrize(("name", "labels"), [("stim", "0101"), ("quality", ["good", "poor"] * 2)])
def test_a_header_for_the_times_settles_it_beside_a_note_on_each_spike(name, labels):
    rows = [f"{10 * k + 0.5},{label}" for k, label in enumerate(labels)]
    assert read("\n".join([f"time_ms,{name}", *rows])) == [0.5, 10.5, 20.5, 30.5]
    with pytest.raises(ValueError, match="holds 2 neurons"):
        read("\n".join(["time_ms,cell", *rows]))


def test_a_gap_in_the_observation_is_no_interval(tmp_path):
    intervals = np.random.default_rng(0).gamma(4, 0.025, (2, 300))
    times = np.cumsum(intervals, axis=1) + np.array([[0], [600]])
    with h5py.File(tmp_path / "a.nwb", "w") as file:
        file["units/spike_times"] = np.tile(times.ravel(), 2)
        file["units/spike_times_index"] = [600, 1200]
        file["units/obs_intervals"] = [[600, 640], [0, 40], [0, 300], [300, 640]]
        file["units/obs_intervals_index"] = [2, 4]
    with pytest.warns(UserWarning, match="2 stretches"):
        found = lu.read_spikes(tmp_path / "a.nwb", neuron=0)
    assert found == pytest.approx(1000 * times.ravel())
    assert lu.analyse(found).intervals == pytest.approx(1000 * intervals[:, 1:].ravel())
    assert len(lu.analyse(lu.read_spikes(tmp_path / "a.nwb", neuron=1)).intervals) == 599


@pytest.mark.filterwarnings("error")
def test_a_sorters_folder(tmp_path):
    with pytest.raises(ValueError, match=r"no spike_times\.npy"):
        lu.read_spikes(tmp_path)
    np.save(tmp_path / "spike_times.npy", np.uint64([[30], [60], [90], [300]]))
    np.save(tmp_path / "spike_clusters.npy", [4, 7, 4, 7])
    (tmp_path / "params.py").write_bytes(b"raise SystemExit\r\nsample_rate = 30000. # Hz\r\n")
    (tmp_path / "cluster_group.tsv").write_text("cluster_id\tgroup\n4\tgood\n7\tnoise\n")
    assert lu.read_spikes(tmp_path, neuron=4).tolist() == [1, 3]
    assert lu.read_spikes(tmp_path, neuron=4, sampling_rate=15_000).tolist() == [2, 6]
    with pytest.warns(UserWarning, match="Cluster 7 is marked as noise"):
        assert lu.read_spikes(tmp_path / "spike_times.npy", neuron=7).tolist() == [2, 10]


def test_a_sheet_of_a_file_that_has_none():
    with pytest.warns(UserWarning, match="no workbook"):
        assert read("time_ms\n1\n2", sheet="Sheet1") == [1, 2]
