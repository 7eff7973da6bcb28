"""The lab's exercises. Students get this file, since their checks run on their own computers."""

from typing import Any

import numpy as np

from labcourse import Dice, Exercise, Given, call, compare


def judge_charging(answer: Any, given: None) -> None:
    """Try a function on inputs that the student has not seen. `compare` raises if it is wrong."""
    for t, tau, drive in [(4.0, 8.0, 12.0), (25.0, 20.0, -5.0), (0.0, 3.0, 7.0)]:
        left = drive * np.exp(-t / tau)
        compare(
            call(answer, t, tau, drive),
            right=drive - left,
            tolerance=0.001,
            otherwise="That is not within 0.001 mV of the charging curve.",
            mistakes=[(left, "That is how far the voltage still has to go.")],
        )


def draw_half(dice: Dice) -> Given:
    """Return one student's own values. The dice follow from their id."""
    return Given(tau=dice.between(5, 30, decimals=2))


def judge_half(answer: Any, given: Given) -> None:
    compare(
        answer,
        right=given.tau * np.log(2),
        tolerance=0.01,
        otherwise="That is not within 0.01 ms of the time to half way.",
        mistakes=[(given.tau / 2, "That is half of τ. The curve is not a straight line.")],
    )


# The name is the one in lab.check, and the variable is where the notebook keeps the answer.
EXERCISES = [
    Exercise(
        "charging",
        points=2,
        variable="voltage",
        judge=judge_charging,
        hints=("NumPy's exponential is np.exp.", "At t = 0, your function should return 0."),
    ),
    Exercise(
        "half",
        points=1,
        variable="half_time",
        judge=judge_half,
        draw=draw_half,
        hints=("Set the charging curve equal to RI/2.", "Solve for t with a logarithm."),
    ),
    Exercise("reason", points=2, variable="reason"),  # with no judge, the teacher marks it
]
