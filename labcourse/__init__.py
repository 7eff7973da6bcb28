"""Courses of Jupyter notebooks with exercises that check themselves, in any subject.

A lab's `exercises.py` needs only the names below. The rest serves the commands:

- `labs` finds a lab's folder, `sources` reads its notebook, and `editions` blanks the solutions.
- `starting` makes a new lab, and `building` tries one and stores its worked edition.
- `assignment` writes each student's notebooks, `grading` marks them, and `report` prints one.

The package that ships a course describes itself in `host`.
"""

from typing import TYPE_CHECKING, Any

from labcourse.common import lazy

if TYPE_CHECKING:
    from labcourse.exercise import Dice as Dice
    from labcourse.exercise import Exercise as Exercise
    from labcourse.exercise import Given as Given
    from labcourse.exercise import Wrong as Wrong
    from labcourse.exercise import call as call
    from labcourse.exercise import compare as compare
    from labcourse.exercise import expect as expect
    from labcourse.exercise import expect_order as expect_order
    from labcourse.exercise import numbers as numbers
else:
    __all__ = list(lazy.declared(__file__))

    def __getattr__(name: str) -> Any:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}", name=name)
        return lazy.load(name, __file__)

    def __dir__() -> list[str]:
        return __all__
