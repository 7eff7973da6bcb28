"""A penalty, as the teacher types it: points to take off, such as "2", or a share, as "10%"."""

import math

from labcourse.labs import every_exercise
from labcourse.results.ledger import Change, number


def after_penalty(penalty: str, earned: float) -> float:
    """Return the score that is left.

    >>> after_penalty("2", 12), after_penalty("25%", 12), after_penalty("", 12)
    (10.0, 9.0, 12.0)
    """
    size = _size(penalty)
    taken = earned * size / 100 if "%" in penalty else size
    return max(0, earned - taken)


def typed_penalty(change: Change, moved: float, lab: str | None = None) -> str:
    """Return a row's penalty: from its column, or the difference that a typed score makes.

    The row's other entries have changed its points by `moved`. A teacher's own `lab` must be given.
    """
    penalty = change.typed.get("penalty", change.before["penalty"])
    largest = 100 if "%" in penalty else 1000
    if "penalty" in change.typed and not 0 <= _size(penalty) <= largest:
        raise ValueError(
            f"{change.place}: the penalty {penalty!r} should be the points to take off, such as 2, "
            "or a share, such as 10%."
        )
    typed = change.typed.get("score")
    if not typed:
        return penalty

    score = number(typed)
    if not (math.isfinite(score) and score >= 0):
        raise ValueError(f"{change.place}: the score {typed!r} should be a number, 0 or more.")
    if not change.before["score"]:
        raise ValueError(
            f"{change.place}: this notebook has not been run yet, so the score {typed!r} cannot be "
            "turned into a penalty. Empty that cell, and run this again first."
        )
    earned = _points_shown(change.before, lab or change.before["lab"]) + moved
    if math.isclose(after_penalty(penalty, earned), score, abs_tol=1e-6):
        return penalty
    most = number(change.before["max_score"]) if "max_score" in change.before else math.inf
    if "penalty" in change.typed or score > most + max(moved, 0):
        raise ValueError(
            f"{change.place}: the score {typed!r} does not fit the row's points and penalty. Empty "
            "that cell, and it will be worked out."
        )
    return f"{round(earned - score, 6):.12g}"


def _size(penalty: str) -> float:
    return number(penalty.removesuffix("%").strip() or "0")


def _points_shown(row: dict[str, str], lab: str) -> float:
    names = [exercise.name for exercise in every_exercise(lab)]
    return sum(number(row.get(name) or "0") for name in names)
