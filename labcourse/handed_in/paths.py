"""What a path in a download says: who sent the file, when, and under what name."""

import re
from contextlib import suppress
from datetime import datetime

# What a platform puts before the name of a file or a folder.
PLATFORM_PREFIX = re.compile(
    r"(?P<moodle>.*?)_(?P<participant>\d+)_assignsubmission_[a-z]+_?"
    r"|(?P<blackboard>.*?_.+?)_attempt_\d{4}(-\d\d){5}_?"
    r"|(?P<canvas>[^\W\d_][^_ ]*)_(late_)?(?P<user>\d+)_\d+_"
    r"|\d+-\d+ - (?P<brightspace>.*?) - [^-]*?\d{3,4}( [AP]M)?( - |$)",
    re.IGNORECASE,
)
_DATES = {
    r"\d{4}(-\d\d){5}": "%Y-%m-%d-%H-%M-%S",
    r"[A-Z][a-z]{2} \d+, \d{4} \d{3,4} [AP]M": "%b %d, %Y %I%M %p",
}


def folders_of(path: str) -> list[str]:
    """Return the folders that a path lies in, from the top.

    >>> folders_of("a/b/lab.ipynb")
    ['', 'a', 'a/b']
    """
    parts = path.split("/")
    return ["/".join(parts[:k]) for k in range(len(parts))]


def sender_of(path: str) -> str:
    """Return a platform's word for whoever handed a file in, or "" if the path has none."""
    for part in path.split("/"):
        prefix = PLATFORM_PREFIX.match(part)
        if prefix:
            return (
                prefix["moodle"] or prefix["blackboard"] or prefix["user"] or prefix["brightspace"]
            )
    return ""


def delivery_of(name: str) -> str:
    """Return what a flat name shares with those of the files that were handed in with it."""
    prefix = PLATFORM_PREFIX.match(name)
    if prefix is None:
        return ""
    return prefix["user"] or prefix[0]  # Canvas gives each file a number of its own


def date_in(path: str) -> datetime:
    """Return the time of handing in, as Blackboard or Brightspace write it into a name."""
    for pattern, form in _DATES.items():
        found = re.search(pattern, path)
        if found:
            padded = re.sub(r" (\d{3} )", r" 0\1", found[0])  # "130 PM" is 01:30
            with suppress(ValueError):
                return datetime.strptime(padded, form)
    return datetime.min
