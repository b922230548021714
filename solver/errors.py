"""The one error that bad input raises, and the checks that most often raise it."""

import math
import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from numbers import Integral, Real

MAX_ORDER = 64
# Volumes are shown and stored in single precision, which holds no current beyond this, nor below its inverse.
LARGEST_CURRENT = 1e30


class InputError(ValueError):
    """A file or a setting cannot be used. The message names each cause and its remedy, and `problems` lists them."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        if len(self.problems) == 1:
            return self.problems[0]
        return f"{len(self.problems)} problems:" + "".join(f"\n  - {text}" for text in self.problems)


class Checks:
    """Collects problems, so that the user hears of them all at once."""

    def __init__(self) -> None:
        self.problems: list[str] = []

    def require(self, condition: object, problem: str) -> bool:
        if not condition:
            self.problems.append(problem)
        return bool(condition)

    def whole(self, name: str, value: object, low: int, high: int) -> bool:
        valid = isinstance(value, Integral) and not isinstance(value, bool) and low <= int(value) <= high
        return self.require(valid, f"{name} must be a whole number from {low} to {high}, not {shown(value)}")

    def number(self, name: str, value: object, low: float, high: float) -> bool:
        valid = is_number(value) and low <= float(value) <= high  # type: ignore[arg-type]
        return self.require(valid, f"{name} must be a number from {low:g} to {high:g}, not {shown(value)}")

    def positive(self, name: str, value: object, high: float = math.inf) -> bool:
        valid = is_number(value) and 0 < float(value) <= high  # type: ignore[arg-type]
        limit = "" if math.isinf(high) else f" and at most {high:g}"
        return self.require(valid, f"{name} must be a number above 0{limit}, not {shown(value)}")

    def choice(self, name: str, value: object, choices: Collection[str]) -> bool:
        valid = isinstance(value, str) and value in choices
        return self.require(valid, f"{name} must be one of {', '.join(choices)}, not {value!r}")

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Add the problems of an error, and go on after the block."""
        try:
            yield
        except InputError as error:
            self.problems += error.problems

    def finish(self) -> None:
        if self.problems:
            raise InputError(*self.problems)


def shown(value: object) -> str:
    """A value for a message. Numbers in quotes look right, so the message says what is wrong with them."""
    items = value if isinstance(value, list | tuple) else [value]
    number = r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?"
    pattern = rf"\s*\[?{number}(\s*,\s*{number}\s*,\s*{number})?\]?\s*"
    if any(isinstance(item, str) and re.fullmatch(pattern, item, re.I) for item in items):
        return f"{value!r}, which the quotes make text; leave out the quotes"
    return repr(value)


def is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and -1e308 < float(value) < 1e308
