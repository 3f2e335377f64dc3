"""A table's weights, written with either decimal point, and perhaps with marks for thousands."""

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._errors import FormatError
from ._values import NUMBER


def decimal_point(name: str, values: Sequence[str], hint: str | None) -> str:
    """Find the decimal point from a sample of the weights.

    Values such as 1,234 could be read either way. If there are no others, then `hint` decides, and
    without a hint it is an error.
    """
    grouped = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
    numbers = [value for value in values if NUMBER.fullmatch(value)]
    for value in numbers:
        last = max(".,", key=value.rfind)
        if value.count(last) > 1:
            return ".,"[last == "."]
        if last in value and not grouped[last].fullmatch(value):
            return last
    doubt = next((value for value in numbers if "," in value), None)
    if doubt and hint is None:
        raise FormatError(
            f"{name}: the comma in the weight {doubt!r} may mark thousands or decimals; "
            "set decimal= (--decimal)"
        )
    return hint if doubt and hint else "."


def parse_weights(cells: Any, point: str) -> NDArray[np.float64]:
    """Parse text as weights. A cell becomes NaN if it is no number, or is an inexact integer."""
    import pyarrow as pa
    import pyarrow.compute as pc

    group = ".,"[point == "."]
    if pc.any(pc.match_substring(cells, group)).as_py():
        pattern = rf"^[+-]?[1-9]\d{{0,2}}(\{group}\d{{3}})+(\{point}\d*)?$"
        plain = pc.if_else(pc.match_substring(cells, group), "", cells)
        cells = pc.if_else(
            pc.match_substring_regex(cells, pattern), pc.replace_substring(cells, group, ""), plain
        )
    if point == ",":
        cells = pc.replace_substring(cells, ",", ".")
    try:
        weights = pc.cast(cells, pa.float64())
    except pa.ArrowInvalid:
        valid = pc.match_substring_regex(cells, r"^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$")
        weights = pc.cast(pc.if_else(valid, cells, "nan"), pa.float64())
    found = np.array(weights, np.float64)
    for i in np.flatnonzero(np.abs(found) >= 2**53):
        text = cells[int(i)].as_py()
        if (
            np.isfinite(found[i])
            and text.lstrip("+-").isdigit()
            and Decimal(text) != float(found[i])
        ):
            found[i] = np.nan
    return found
