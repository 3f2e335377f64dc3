"""Bounds on work and depth.

Each is a formula that the manual prints and `psam verify` evaluates.
"""

import math
import re
from collections.abc import Callable

SYMBOLS = {
    "n": "the number of vertices",
    "m": "the number of arcs, plus n",
    "d": "the most arcs between the source and a vertex, on the path that has fewest",
    "h": "the most arcs that a best path from the source needs, which can be far more than d",
    "D": "the greatest distance from the source, by weight",
    "r": "D over the least positive weight",
    "w": "the number of different weights",
    "Δ": "the largest degree",
    "L": "min(Δ, √m) + log² Δ log n / log log n",
    "ρ": "the number of rounds in peeling the vertices of least degree",
    "P": "the number of iterations",
    "s": "the number of sources",
    "k": "`k`",
    "ε": "`epsilon`",
    "β": "`beta`",
    "λ": "1 - `damping`",
    "ω": "the cost of a write to large memory",
}

_TOKEN = re.compile(r"log[²³]?|min|\d+(?:\.\d+)?|\S")
_POWERS = {"log": 1, "log²": 2, "log³": 3}


def symbols_in(*formulas: str) -> list[str]:
    used = {token for formula in formulas for token in _TOKEN.findall(formula)}
    return [symbol for symbol in SYMBOLS if symbol in used]


def legend(*formulas: str) -> list[str]:
    return [f"{symbol} is {SYMBOLS[symbol]}" for symbol in symbols_in(*formulas)]


def evaluate(formula: str, value_of: Callable[[str], float]) -> float:
    """A space multiplies.

    A logarithm is to base 2, is at least 1, and takes the one term after it.
    """
    tokens = [*_TOKEN.findall(formula), ""][::-1]

    def expect(token: str) -> None:
        if tokens.pop() != token:
            raise ValueError(f"the bound {formula!r} is not a formula")

    def total() -> float:
        value = product()
        while tokens[-1] in ("+", "-"):
            value += product() if tokens.pop() == "+" else -product()
        return value

    def product() -> float:
        value = power()
        while tokens[-1] not in ("+", "-", ")", ",", ""):
            divides = tokens[-1] == "/" and tokens.pop()
            value = value / power() if divides else value * power()
        return value

    def power() -> float:
        value = term()
        return float(value ** term()) if tokens[-1] == "^" and tokens.pop() else value

    def term() -> float:
        token = tokens.pop()
        if token in _POWERS:
            return math.log2(max(2, term())) ** _POWERS[token]
        if token == "√":
            return math.sqrt(term())
        if token not in ("(", "min"):
            return value_of(token) if token in SYMBOLS else float(token)
        if token == "min":
            expect("(")
        value = total()
        if token == "min":
            expect(",")
            value = min(value, total())
        expect(")")
        return value

    value = total()
    expect("")
    return value
