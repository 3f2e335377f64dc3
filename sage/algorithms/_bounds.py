"""The formulas that bound each algorithm's work and depth.

The manual prints them, and `psam verify` evaluates them.
"""

import math
import re
from collections.abc import Callable

# What each symbol stands for. `psam verify` evaluates the entry of L as a formula, and takes an
# entry that is just a name in backticks from the call's arguments.
SYMBOLS = {
    "n": "the number of vertices",
    "m": "the number of arcs (two for each undirected edge), plus n",
    "d": "the depth of a breadth-first search from the source",
    "h": "the most arcs that a best path from the source needs, when weights decide which is best",
    "D": "the greatest distance from the source, by weight",
    "r": "the greatest distance from the source, divided by the least positive weight",
    "w": "the number of different weights",
    "Δ": "the largest degree",
    "L": "min(Δ, √m) + log² Δ log n / log log n",
    "ρ": "the number of rounds that it takes to remove all vertices, those of least degree first",
    "P": "the number of iterations",
    "s": "the number of sources, walks or pairs",
    "A": "the number of vertices and edges in the answer",
    "l": "`length`",
    "k": "`k`",
    "ε": "`epsilon`",
    "β": "`beta`",
    "λ": "1 - `damping`",
    "ω": "the cost of a write to large memory (where the graph lies), measured in reads",
}

_TOKEN = re.compile(r"log[²³]?|min|\d+(?:\.\d+)?|\S")
_POWERS = {"log": 1, "log²": 2, "log³": 3}


def meaning(symbol: str) -> str:
    """What a symbol stands for, as words that can follow "is"."""
    text = SYMBOLS[symbol]
    return f"the argument {text}" if text.startswith("`") else text


def legend(*formulas: str) -> list[str]:
    """A clause for each symbol that the formulas use."""
    used = {token for formula in formulas for token in _TOKEN.findall(formula)}
    return [f"{symbol} is {meaning(symbol)}" for symbol in SYMBOLS if symbol in used]


def evaluate(formula: str, value_of: Callable[[str], float]) -> float:
    """The value of a formula, given a function that returns the value of each symbol.

    A space multiplies. A logarithm is to base 2, is at least 1, and applies to the one term after
    it.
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
