"""What the values in a sample of a column look like."""

import re
from collections.abc import Sequence

from ...storage.ids._numerals import integer_of
from .._options import USUAL_MISSING

NUMBER = re.compile(r"[+-]?[.,]?\d[\d.,]*([eE][+-]?\d+)?")
_DATE = re.compile(r"(\d{4}([-/])\d\d?\2\d\d?|\d\d?([-/.])\d\d?\3\d{4})([ T]\d.*)?")


def present(values: Sequence[str]) -> list[str]:
    return [value for value in values if value and value not in USUAL_MISSING]


def share_of_integers(values: Sequence[str]) -> float:
    found = present(values)
    count = sum(value.isdecimal() or integer_of(value) is not None for value in found)
    return count / len(found) if found else 1


def kind(values: Sequence[str]) -> str:
    """What most of the values are: "integer", "real", "date" or "name".

    With no values, it is "".
    """
    if not (found := present(values)):
        return ""
    if 2 * sum(bool(_DATE.fullmatch(value)) for value in found) > len(found):
        return "date"
    numbers = [value for value in found if NUMBER.fullmatch(value)]
    if 2 * len(numbers) <= len(found):
        return "name"
    return "integer" if share_of_integers(numbers) == 1 else "real"


def overlap(a: Sequence[str], b: Sequence[str]) -> int:
    return len(set(present(a)) & set(b))


def counts_rows(values: Sequence[str]) -> bool:
    """Whether the values are 0, 1, 2 and so on, or 1, 2, 3."""
    counted = list(map(str, range(len(values) + 1)))
    return len(values) > 1 and list(values) in (counted[:-1], counted[1:])
