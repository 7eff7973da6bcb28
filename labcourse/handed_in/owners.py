"""Whose a file is, by the evidence of its path and of the id inside it."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from labcourse.handed_in.paths import PLATFORM_PREFIX
from labcourse.lab import student_key
from labcourse.labs import course_names
from labcourse.rosters.roster import Student
from labcourse.writing import safe_name


class Verdict(NamedTuple):
    """Whose a file is taken to be."""

    owner: Student | None
    doubt: str = ""  # what the teacher has to settle
    involved: tuple[Student, ...] = ()  # whom the doubt is about


def _words(text: str) -> list[str]:
    """Return the words without case or accents, which platforms often drop."""
    letters = unicodedata.normalize("NFKD", student_key(text))
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.findall(r"[^\W_]+", plain)


class Register:
    """A class, with the other identifiers by which a platform knows its students."""

    def __init__(
        self, students: list[Student], aliases: Mapping[str, list[str]], labs: Iterable[str] = ()
    ) -> None:
        self._students = students
        # A lab's name, the "(2)" of a second download, and the suffix.
        lab_names = map(re.escape, [*labs, *course_names()])
        self._no_evidence = re.compile("|".join([*lab_names, r"\(\d+\)", r"\.ipynb.*"]))
        self._ids = {student_key(student.id): student for student in students}
        self._names = {student: _words(student.name) for student in students}
        self._handles: dict[str, set[Student]] = defaultdict(set)  # who has each id or alias
        for student in students:
            for alias in aliases.get(student.id, []):
                self._handles[student_key(alias)].add(student)
        for student in students:  # an id outweighs another student's alias
            self._handles[student_key(student.id)] = {student}
            self._handles[student_key(safe_name(student.id))] = {student}

    def with_id(self, identity: str) -> Student | None:
        return self._ids.get(student_key(identity))

    def named_by(self, part: str) -> list[set[Student]]:
        """Return the strong evidence in one part of a path: a whole id, or a full name."""
        stem = re.sub(r"( ?\(\d+\))?\.ipynb.*", "", part, flags=re.IGNORECASE)
        whole = [part, stem]
        prefix = PLATFORM_PREFIX.match(part)
        if prefix and prefix["blackboard"]:
            whole.append(self._login_ending(prefix["blackboard"]))
        evidence = [self._handles.get(student_key(text)) for text in whole]
        named = self._full_names(_words(part))
        # A platform's own number for a student tells namesakes apart.
        number = prefix and (prefix["participant"] or prefix["user"])
        numbered = self._handles.get(number or "", set())
        evidence.append((named & numbered) or named)
        return [students for students in evidence if students]

    def _login_ending(self, text: str) -> str:
        """Return the longest login that ends "Title_login". Either may hold underscores."""
        endings = [text[gap.end() :] for gap in re.finditer("_", text)]
        return next((ending for ending in endings if student_key(ending) in self._handles), "")

    def _full_names(self, words: list[str]) -> set[Student]:
        found = {s for s, name in self._names.items() if len(name) > 1 and _holds(words, name)}

        def is_part_of_another(student: Student) -> bool:
            """As "Ann Lee" is of "Ann Lee Smith"."""
            own = set(self._names[student])
            return any(own < set(self._names[other]) for other in found)

        return {student for student in found if not is_part_of_another(student)}

    def _mentioned(self, parts: Iterable[str]) -> set[Student]:
        """Return the weak evidence: an id among other words, where it may mean something else."""
        text = student_key(self._no_evidence.sub(" ", "/".join(parts)))
        found = set()
        for handle, students in self._handles.items():
            if len(handle) <= 2 or handle not in text:
                continue
            if re.search(rf"(?<![^\W_]){re.escape(handle)}(?![^\W_])", text):
                found |= students
        return found

    def weigh(self, parts: list[str], ids_inside: list[str]) -> Verdict:
        """Return whose a file is. `parts` are those of its path that are not a shared folder."""
        inside = {student for student in map(self.with_id, ids_inside) if student}
        evidence = [students for part in parts for students in self.named_by(part)]
        mentioned = self._mentioned(parts)
        if evidence:
            return self._by_strong_evidence(evidence, inside, mentioned)
        return self._by_weak_evidence(inside, mentioned)

    def _by_strong_evidence(
        self, evidence: list[set[Student]], inside: set[Student], mentioned: set[Student]
    ) -> Verdict:
        named = set.intersection(*evidence)
        if not named:
            return self._unclear("its path names", set.union(*evidence))
        named = (named & inside) or (named & mentioned) or named  # these tell namesakes apart
        if len(named) > 1:
            return self._unclear("its path fits", named)
        (owner,) = named
        if inside and owner not in inside:
            doubt = f"its path names {owner.id}, and the id inside is {self._listed(inside)}"
            return Verdict(owner, doubt, self._in_order(inside))
        return Verdict(owner)

    def _by_weak_evidence(self, inside: set[Student], mentioned: set[Student]) -> Verdict:
        agreed = (mentioned & inside) if mentioned and inside else (mentioned | inside)
        if len(agreed) == 1:
            return Verdict(agreed.pop())
        if mentioned or inside:
            return self._unclear("its path and the id inside suggest", mentioned | inside)
        return Verdict(None, "no student on the roster is named in it")

    def _in_order(self, students: set[Student]) -> tuple[Student, ...]:
        return tuple(student for student in self._students if student in students)

    def _listed(self, students: set[Student]) -> str:
        return " and ".join(student.id for student in self._in_order(students))

    def _unclear(self, words: str, students: set[Student]) -> Verdict:
        return Verdict(None, f"{words} {self._listed(students)}", self._in_order(students))


def _holds(words: list[str], name: list[str]) -> bool:
    """Return whether a name's words stand together, in any order, or are run into one word."""
    size = len(name)
    together = any(sorted(words[k : k + size]) == sorted(name) for k in range(len(words)))
    run_in = {"".join(name[k:] + name[:k]) for k in range(size)}
    return together or not run_in.isdisjoint(words)
