"""A notebook is run with the files that came with it, under the names that its code uses."""

import pytest

from labcourse.handed_in.inbox import Inbox
from labcourse.handed_in.submissions import sort_out
from tests.teaching.conftest import opening, save
from tests.teaching.handed_in.test_owners import ASSIGNMENT


def hand_in(tmp_path, batch, files, owner=None):
    """Add a batch, and return the text of each notebook's files. A notebook's text is its id."""
    for path, text in files.items():
        save(tmp_path / batch / path, opening(text), f"# {batch}")
        if not path.endswith(".ipynb"):
            (tmp_path / batch / path).write_text(text)
    inbox = Inbox(tmp_path / "inbox")
    inbox.add(tmp_path / batch, [])
    settled = {file.key: owner for file in inbox.files if owner}
    return [
        {
            name: inbox.read(file).decode()
            for name, file in found.beside.items()
            if "ipynb" not in name
        }
        for found in sort_out(inbox, ASSIGNMENT, settled).submissions
    ]


@pytest.mark.parametrize("names", [("Ann Lee", "Zoe Muller"), ("Annie", "Z M")])
@pytest.mark.parametrize(
    "prefix",
    [
        "{name}/",
        "{run_in}_4{id}_{number}_",
        "Lab 1_u{id}_attempt_2026-10-01-10-00-00_",
        "Lab 1_{id}_attempt_2026-10-01-10-00-00_",
        "{name}_8{id}_assignsubmission_file_",
        "77-88 - {name} - Oct 1, 2026 905 AM - ",
    ],
)
def test_each_student_gets_their_own_even_if_the_roster_has_another_name(tmp_path, prefix, names):
    files = {}
    for identity, name in zip(("103", "101"), names, strict=True):
        run_in = name.replace(" ", "").lower()
        for number, file in enumerate(["lab.ipynb", "steps.py"]):
            files[prefix.format(id=identity, name=name, run_in=run_in, number=number) + file] = (
                identity
            )
    beside = hand_in(tmp_path, "in", files)
    assert sorted(beside, key=str) == [{"steps.py": "101"}, {"steps.py": "103"}]


def test_each_of_blackboards_attempts_keeps_its_own(tmp_path):
    files = {}
    for day in "12":
        start = f"Lab_103_attempt_2026-10-0{day}-10-00-00_"
        files |= {f"{start}lab.ipynb": "103", f"{start}steps.py": day}
    assert hand_in(tmp_path, "in", files) == [{"steps.py": "1"}, {"steps.py": "2"}]


def test_a_later_file_mends_a_notebook_but_a_later_attempt_leaves_it_alone(tmp_path):
    hand_in(tmp_path, "first", {"103/lab.ipynb": "103", "103/steps.py": "broken"})
    assert hand_in(tmp_path, "second", {"103/steps.py": "mended"}) == [{"steps.py": "mended"}]
    beside = hand_in(tmp_path, "third", {"103/lab.ipynb": "103", "103/steps.py": "other"})
    assert beside == [{"steps.py": "mended"}, {"steps.py": "other"}]


def test_only_a_platforms_own_renaming_is_undone(tmp_path):
    files = {"103/lab.ipynb": "103", "103/run_1_2_v.csv": "a"}
    files |= {"mullerzoe_4_7_lab-1.ipynb": "101", "mullerzoe_4_8_data-1.csv": "b"}
    beside = hand_in(tmp_path, "in", files)
    assert beside == [{"run_1_2_v.csv": "a"}, {"data-1.csv": "b", "data.csv": "b"}]


def test_files_follow_a_notebook_that_the_teacher_gives_to_another(tmp_path):
    files = {"103/lab.ipynb": "101", "103/steps.py": "a"}
    assert hand_in(tmp_path, "in", files, owner="101") == [{"steps.py": "a"}]
