"""The arithmetic that 4nec2 allows in a deck's fields. Names are in lower case, and angles in degrees."""

import math
import operator
import re
from collections.abc import Callable, Mapping

from mcviewer.solver.errors import InputError

NAME = r"[a-z_][a-z_0-9]*"
UNITS = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "in": 0.0254, "ft": 0.3048} | {
    prefix + unit: factor for prefix, factor in {"p": 1e-12, "n": 1e-9, "u": 1e-6, "m": 1e-3}.items() for unit in "fh"
}
_CONSTANTS = {"pi": math.pi, **UNITS}
_FUNCTIONS: dict[str, Callable[..., float]] = {
    "sin": lambda angle: math.sin(math.radians(angle)),
    "cos": lambda angle: math.cos(math.radians(angle)),
    "tan": lambda angle: math.tan(math.radians(angle)),
    "atn": lambda ratio: math.degrees(math.atan(ratio)),
    "sqr": math.sqrt,
    "sqrt": math.sqrt,
    "exp": math.exp,
    "log": math.log,
    "log10": math.log10,
    "abs": abs,
    "sgn": lambda value: (value > 0) - (value < 0),
    "int": round,
    "fix": math.trunc,
    "mod": math.fmod,
    "min": min,
    "max": max,
}
# How tightly each operator binds. A sign binds as a power does, so that −2^2 is −4 and 2^−1 is a half.
_OPERATORS: dict[str, tuple[int, Callable[[float, float], float]]] = {
    "+": (1, operator.add),
    "-": (1, operator.sub),
    "*": (2, operator.mul),
    "/": (2, operator.truediv),
    "^": (3, math.pow),
}
_SIGN = 2
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[ed][-+]?[0-9]+)?"
_TOKEN = re.compile(rf"#[0-9]+|{_NUMBER}|{NAME}|\S")


def evaluate(text: str, symbols: Mapping[str, float]) -> float:
    parser = _Parser(text, symbols)
    try:
        value = parser.expression()
        parser.expect("")
    except InputError as error:
        raise InputError(f"{text[:60]!r} {error}") from None
    except RecursionError:
        raise InputError(f"{text[:60]!r} is nested too deeply") from None
    except (ArithmeticError, ValueError, TypeError):
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{text[:60]!r} has no finite value")
    return value


class _Parser:
    """By precedence climbing. The tokens are a stack, with "" for the end."""

    def __init__(self, text: str, symbols: Mapping[str, float]) -> None:
        self._tokens, self._symbols = ["", *reversed(_TOKEN.findall(text))], symbols
        self._units = 0

    def expect(self, wanted: str) -> None:
        if (token := self._tokens.pop()) != wanted:
            raise InputError(f"has a stray {token!r}" if token else f"lacks a {wanted!r}")

    def expression(self, tighter_than: int = 0) -> float:
        units_before = self._units
        value = self._operand()
        while (found := _OPERATORS.get(self._tokens[-1])) and found[0] > tighter_than:
            # The unit in 61/2in is the whole fraction's. In 61in/2in each part has its own.
            if self._tokens.pop() == "/" and self._units == units_before and self._tokens[-1] not in ("+", "-", ""):
                divisor = self._value(self._tokens.pop())
                while self._tokens[-1] == "^":
                    self._tokens.pop()
                    is_signed = self._tokens[-1] in ("+", "-")
                    divisor = math.pow(divisor, self._operand() if is_signed else self._value(self._tokens.pop()))
                value = value / divisor * self._unit()
            else:
                value = found[1](value, self.expression(found[0]))
        return value

    def _operand(self) -> float:
        token = self._tokens.pop()
        if token in ("+", "-"):
            return self.expression(_SIGN) * (-1 if token == "-" else 1)
        return self._value(token) * self._unit()

    def _unit(self) -> float:
        if self._tokens[-1] not in UNITS:
            return 1.0
        self._units += 1
        return UNITS[self._tokens.pop()]

    def _value(self, token: str) -> float:
        if re.fullmatch(_NUMBER, token):
            return float(token.replace("d", "e"))
        if re.fullmatch("#[0-9]+", token):
            # The radius of a wire of this American gauge, in metres.
            return 0.127e-3 / 2 * math.pow(92, (36 - float(token[1:])) / 39)
        if token == "(":
            value = self.expression()
            self.expect(")")
            return value
        if not re.fullmatch(NAME, token):
            raise InputError(f"has a stray {token!r}" if token else "ends too soon")
        if self._tokens[-1] == "(":
            return self._call(token)
        if token not in self._symbols and token not in _CONSTANTS:
            raise InputError(f"uses {token}, which no SY card above it defines")
        return self._symbols[token] if token in self._symbols else _CONSTANTS[token]

    def _call(self, name: str) -> float:
        if name not in _FUNCTIONS:
            raise InputError(f"calls {name}, which is none of {', '.join(_FUNCTIONS)}")
        arguments: list[float] = []
        while self._tokens[-1] == ("," if arguments else "("):
            self._tokens.pop()
            arguments.append(self.expression())
        self.expect(")")
        return float(_FUNCTIONS[name](*arguments))
