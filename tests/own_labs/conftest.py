import pytest

from tests.teaching.conftest import run

LAB = '''\
# %% [markdown]
# # Дроби

# %%
import labutil as lu

lab = lu.Lab("12", student="")

# %% [markdown]
# Напишите функцию.


# %%
def halve(x):
    # BEGIN SOLUTION
    return x / 2
    # END SOLUTION


lab.check("половина", halve)

# %% [markdown]
# Утройте своё число.

# %%
given = lab.given("triple")
# BEGIN SOLUTION
tripled = 3 * given.x
# END SOLUTION
lab.check("triple", tripled)

# %% [markdown]
# Почему?

# %%
# Пишите между кавычками.
# BEGIN SOLUTION
why = """
Потому что
x = 2 y.
"""
# END SOLUTION
lab.check("why", why)

# %% [markdown]
# А как?

# %%
# BEGIN SOLUTION
how = """
Вот так.
"""
# END SOLUTION
lab.check("how", how)

# %% [markdown]
# ## Выводы
#
# Конец работы.
'''
EXERCISES = """\
from labcourse import Exercise, Given, call, compare


def judge_half(answer, given):
    compare(call(answer, 7), 3.5, 1e-9, "Это <не> половина.")


def judge_triple(answer, given):
    compare(answer, 3 * given.x, 1e-9, "Не то число.")


EXERCISES = [
    Exercise("половина", 1.5, "halve", judge_half),
    Exercise("triple", 2, "tripled", judge_triple, lambda dice: Given(x=dice.between(1, 9, 4))),
    Exercise("why", 1, "why"),
    Exercise("how", 1, "how"),
]
"""
NAME = "12_дроби и доли"


def write_lab(parent, name=NAME):
    """Write a small lab that simulates nothing, and so runs quickly."""
    folder = parent / name
    folder.mkdir(parents=True)
    (folder / "lab.py").write_text(LAB.replace('"12"', f'"{name[:2]}"'), encoding="utf-8")
    (folder / "exercises.py").write_text(EXERCISES, encoding="utf-8")
    return folder


def change(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def contents(folder):
    files = [path for path in folder.rglob("*") if path.is_file() and path.suffix != ".pyc"]
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def assign(lab, out, ids=("s1", "s2")):
    roster = out.parent / "class.csv"
    roster.write_text("\n".join(["id", *ids]))
    return run("assign", lab, "--roster", roster, "--out", out)


@pytest.fixture
def lab(tmp_path):
    return write_lab(tmp_path)
