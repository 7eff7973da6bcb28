"""What an exercise is, and how an answer to it is judged."""

import inspect
import random
import sys
import traceback
from collections.abc import Callable, Iterable
from contextlib import suppress
from contextvars import ContextVar
from dataclasses import dataclass
from html import escape
from types import CodeType, FrameType, SimpleNamespace
from typing import Any

import numpy as np

from labcourse import host
from labcourse.time_limit import OutOfTime, time_limit

PASSED, WRONG, NOT_ATTEMPTED, SUBMITTED = "passed", "wrong", "not attempted", "submitted"
_SYMBOLS = {PASSED: "✓", WRONG: "✗", NOT_ATTEMPTED: "○", SUBMITTED: "✎"}
_COLOURS = {PASSED: "#117733", WRONG: "#CC3311", NOT_ATTEMPTED: "#999999", SUBMITTED: "#0072B2"}
RESULT_TYPE = "application/vnd.labutil.result+json"  # of a verdict in a saved notebook
STILL_RUNNING = "Your function was still running"
PATIENCE = 20  # seconds of computing for one call of a student's function
# The type, such as "float32", if the answer being judged has fewer digits than an ordinary float.
_short_float: ContextVar[str] = ContextVar("short_float", default="")


class Wrong(Exception):
    """Raised by a judge. The message says what is wrong, and never what is right."""


class Crashed(Wrong):
    """The student's function raised an exception, which is this one's `__cause__`."""


class Unfinished(Wrong):
    """The student's function was stopped before it returned."""


class NotAttempted(Exception):
    """The answer is still the blank that the student edition left."""


class Given(SimpleNamespace):
    """A student's own parameters for one exercise. Names that start with _ are for the judge."""

    def __repr__(self) -> str:
        shown = (name for name in vars(self) if not name.startswith("_"))
        return ", ".join(f"{name} = {_brief(getattr(self, name))}" for name in shown)


def _brief(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return f"<{value.size} numbers>"
    return "<function>" if inspect.isfunction(value) else repr(value)


class Dice:
    """The source of a student's parameters. Python promises this sequence in every version."""

    def __init__(self, *key: str) -> None:
        self.random = random.Random("\n".join(key)).random

    def between(self, low: float, high: float, decimals: int) -> float:
        return round(low + (high - low) * self.random(), decimals)


@dataclass(frozen=True, repr=False)
class Result:
    """The verdict on one answer. It shows as a coloured line in a notebook."""

    name: str
    status: str
    message: str
    score: int
    points: int
    unfinished: bool = False  # the answer is wrong because it had to be stopped

    @property
    def passed(self) -> bool:
        return self.status == PASSED

    def __repr__(self) -> str:
        return f"{_SYMBOLS[self.status]} {self.name}: {self.status}. {self.message}".strip()

    def _repr_html_(self) -> str:
        return notice(repr(self), _COLOURS[self.status])

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        return {RESULT_TYPE: {"exercise": self.name, "status": self.status}}


def notice(text: str, colour: str) -> str:
    """Return plain text as HTML, with a coloured bar beside it."""
    style = f"border-left:4px solid {colour};padding:4px 10px"
    classes = "verdict tex2jax_ignore mathjax_ignore"
    return f'<div class="{classes}" style="{style}">{escape(text)}</div>'


@dataclass(frozen=True)
class Exercise:
    """A question.

    ``judge(answer, given)`` raises Wrong, fails an assert or returns False, unless the answer is
    right. An exercise with no judge takes a written answer, for the teacher to mark.
    ``draw(dice)`` makes it personal.

    A released exercise never changes in substance. A later revision of its lab retires it, and
    adds another under a new name.
    """

    name: str
    points: int
    variable: str  # the name under which the notebook holds the answer
    judge: Callable[[Any, Any], object] | None = None
    draw: Callable[[Dice], Given] | None = None
    hints: tuple[str, ...] = ()  # plain text, each more pointed than the last
    added: int = 1  # the first revision of the lab that has it
    retired: int | None = None  # the first revision that no longer has it

    @property
    def is_written(self) -> bool:
        """Whether the answer is text for a teacher to mark."""
        return self.judge is None

    def check(self, answer: Any, given: Given | None) -> Result:
        """Judge an answer against a student's own parameters."""
        _short_float.set("")
        try:
            return self._accept(answer, given)
        except NotAttempted:
            return Result(self.name, NOT_ATTEMPTED, "", 0, self.points)
        except Wrong as wrong:
            message = str(wrong)
            if _short_float.get():
                message = (
                    f"Your numbers are {_short_float.get()}, whose precision may be too low for "
                    "this check. Use ordinary floats (float64), and check again."
                )
            return Result(self.name, WRONG, message, 0, self.points, isinstance(wrong, Unfinished))

    def _accept(self, answer: Any, given: Given | None) -> Result:
        """Return the result of a right or a written answer. Any other answer raises."""
        if _is_blank(answer):
            raise NotAttempted
        if self.judge is None:
            expect(isinstance(answer, str), "Write your answer as text, in triple quotes.")
            message = "A teacher marks this, or see the worked edition."
            return Result(self.name, SUBMITTED, message, 0, self.points)
        with np.errstate(all="ignore"):
            try:
                verdict = self.judge(answer, given)
            except AssertionError as failed:
                raise Wrong(str(failed) or "That is not right.") from None
        expect(verdict is not False and verdict is not np.False_, "That is not right.")
        # NaN is never too far from the right value, since every comparison with it is false.
        expect(not (isinstance(answer, float) and np.isnan(answer)), "That is NaN, not a number.")
        message = "1 point." if self.points == 1 else f"{self.points} points."
        return Result(self.name, PASSED, message, self.points, self.points)


def _is_blank(answer: Any) -> bool:
    return answer is None or answer is ... or (isinstance(answer, str) and not answer.strip())


def expect(condition: Any, otherwise: str) -> None:
    """Call the answer wrong, with the message `otherwise`, unless the condition holds."""
    if not condition:
        raise Wrong(otherwise)


def call(function: Any, *arguments: Any, may_use: Iterable[Any] = ()) -> Any:
    """Call a student's function on copies of the arguments, and see that the work is their own.

    `may_use` lists the functions of the course's package that the exercise allows.
    """
    expect(callable(function), "Hand in the function itself, with no brackets after its name.")
    allowed = {inspect.unwrap(tool).__code__ for tool in may_use}
    borrowed = []

    def watch(frame: FrameType, event: str, _: Any) -> None:
        if event == "call" and _is_borrowed(frame, allowed):
            borrowed.append(frame.f_code.co_name)

    copies = [a.copy() if isinstance(a, np.ndarray) else a for a in arguments]
    before = sys.getprofile()
    try:
        with time_limit(PATIENCE):
            sys.setprofile(watch)
            try:
                result = function(*copies)
            finally:
                sys.setprofile(before if callable(before) else None)
    except NotImplementedError:
        raise NotAttempted from None
    except OutOfTime:
        raise Unfinished(
            f"{STILL_RUNNING} after {PATIENCE} s. Does each of its loops end?"
        ) from None
    except KeyboardInterrupt:
        raise Unfinished(
            f"{STILL_RUNNING} when you stopped it. Does each of its loops end?"
        ) from None
    except (Exception, SystemExit) as error:
        if not borrowed:
            raise Crashed(f"Your function raised {describe(error)}") from error
    expect(
        not borrowed, f"This uses {host.package}'s own code. Here, write the working out yourself."
    )
    return result


def _is_borrowed(frame: FrameType, allowed: set[CodeType]) -> bool:
    """Return whether a call goes into the course's numerics, and not through an allowed tool."""
    package, _, rest = frame.f_globals.get("__name__", "").partition(".")
    if package != host.package or rest.partition(".")[0] in ("", *host.open_to_answers):
        return False
    callers = {caller.f_code for caller, _ in traceback.walk_stack(frame)}
    return not callers & allowed


def describe(error: BaseException) -> str:
    """Return an exception in one line, with the student's line that caused it."""
    frames = traceback.extract_tb(error.__traceback__)[1:]
    own = [frame.line for frame in frames if frame.filename == frames[0].filename and frame.line]
    place = f" (at `{own[-1]}`)" if own else ""
    return f"{type(error).__name__}: {str(error)[:300]}{place}"


def numbers(value: Any, shape: tuple[int, ...] | None, what: str) -> np.ndarray:
    """Return `value` as an array of floats, if it is numbers in this shape (or any, for None)."""
    expect(value is not None, f"Expected {what}, and got None. Is a `return` missing?")
    try:
        array = np.asarray(value)
    except ValueError:
        raise Wrong(f"Expected {what}, and got parts of different lengths.") from None
    array = _real(array)
    is_real = array.dtype.kind in "iuf"
    expect(is_real, f"Expected {what}, and got something that is not real numbers.")
    if array.dtype.kind == "f" and array.dtype.itemsize < 8:
        _short_float.set(array.dtype.name)
    if shape == () and array.size == 1:
        array = array.reshape(())
    expect(shape in (None, array.shape), f"Expected {what}, and got the shape {array.shape}.")
    return array.astype(float)


def _real(array: np.ndarray) -> np.ndarray:
    """Return real numbers of another type as floats: fractions, say, or roots from np.roots."""
    if array.dtype.kind == "O" and all(hasattr(item, "__float__") for item in array.flat):
        with suppress(TypeError, ValueError, OverflowError):
            return array.astype(float)
    if array.dtype.kind == "c" and np.all(np.abs(array.imag) <= 1e-9 * np.abs(array.real)):
        return array.real
    return array


def compare(
    value: Any,
    right: Any,
    tolerance: Any,
    otherwise: str,
    mistakes: Iterable[tuple[Any, str]] = (),
    what: str | None = None,
) -> None:
    """Accept numbers within `tolerance` of `right`, or else raise Wrong.

    `mistakes` pairs the value that a known slip would give with the message for it. Any other
    wrong value gets the message `otherwise`. `what` describes the expected form, in words.
    """
    shape = np.shape(right)
    if not what:
        what = f"{np.size(right)} numbers" if shape else "one number"
    got = numbers(value, shape, what)
    if np.all(np.abs(got - right) <= tolerance):
        return
    for mistaken, message in mistakes:
        expect(not np.all(np.abs(got - mistaken) <= tolerance), message)
    raise Wrong(otherwise)


def measured_order(steps: Any, errors: Any) -> float:
    """Return the slope of log error against log step."""
    positive_errors = np.maximum(errors, 1e-300)
    slope, _ = np.polyfit(np.log(steps), np.log(positive_errors), 1)
    return float(slope)


def expect_order(steps: Any, errors: Any, order: int, hint: str = "") -> None:
    """Accept errors that fall as the step to the power `order`, give or take a half."""
    expect(np.isfinite(errors).all(), "Your result holds NaN or infinity.")
    found = measured_order(steps, errors)
    trend = f"falls as {_power_of_h(round(found))}" if found > 0.5 else "does not fall"
    message = f"Your error {trend} and should fall as {_power_of_h(order)}. {hint}"
    expect(abs(found - order) < 0.5, message.strip())


def _power_of_h(power: int) -> str:
    superscripts = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
    return "h" + str(power).translate(superscripts)
