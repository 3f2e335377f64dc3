"""A table's weights, written with either decimal point, and perhaps with marks for thousands."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._errors import FormatError
from .._options import Options
from ._layout import Layout


def decimal_point(name: str, layout: Layout, options: Options) -> str:
    """From a sample of the weights. 1,234 alone is a decimal only beside semicolons."""
    if options.decimal is not None:
        return options.decimal
    values = [row[layout.columns.weight or 0] for row in layout.rows if len(row) == layout.width]
    grouped = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
    for value in values:
        last = max(".,", key=value.rfind)
        if value.count(last) > 1:
            return ".,"[last == "."]
        if last in value and not grouped[last].fullmatch(value):
            return last
    if (
        doubt := next((value for value in values if "," in value), None)
    ) and layout.delimiter != ";":
        raise FormatError(
            f"{name}: the comma in the weight {doubt!r} may mark thousands or decimals; "
            "set decimal= (--decimal)"
        )
    return "," if doubt else "."


def parse_weights(cells: Any, point: str) -> NDArray[np.float64]:
    """NaN for a cell that is not a number, or is an integer that float64 would round."""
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
        if (text := cells[int(i)].as_py()).lstrip("+-").isdigit() and int(text) != float(text):
            found[i] = np.nan
    return found
