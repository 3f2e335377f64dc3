"""Names that are integers, however they are spelt: 7, +7, 7.0 and 7e+00."""

import re
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._errors import FormatError
from .._plan import Ledger

# If this share of the ids are integers, the others are more likely damage than names.
MOSTLY = 0.75

_INTEGER = r"^[+-]?(0|[1-9]\d{0,19})([.,]0*)?$"
_PADDED = r"^[+-]?\d+([.,]0*)?$"
# 1e5 may be a hash. Programs write a sign in the exponent, or a point before it.
_SCIENTIFIC = r"^[+-]?\d([.,]\d{1,40}[eE][+-]?|[eE][+-])\d{1,3}$"
_THOUSAND = r"^[+-]?[1-9]\d{0,2}[.,]000$"
_SPREADSHEET = re.compile(r"-?\d[.,]\d+E\+\d\d")


def integer_of(text: str) -> int | None:
    """The integer that a name spells, if it spells one, with leading zeros or without."""
    if len(text) > 99 or not re.fullmatch(f"{_PADDED}|{_SCIENTIFIC}", text, re.ASCII):
        return None
    value = Decimal(text.replace(",", "."))
    return int(value) if value == int(value) else None


def as_integers(
    names: Any, kind: str, ledger: Ledger, others: int, quiet: bool
) -> NDArray[Any] | None:
    """The names as integers, or None if any is not one.

    `others` counts the ids that came as integers. Unless `quiet`, a warning is given if a few names
    keep all the ids from being integers.
    """
    import pyarrow as pa
    import pyarrow.compute as pc

    whole = np.array(pc.match_substring_regex(names, _INTEGER if kind == "auto" else _PADDED))
    digits = names
    if whole.mean() < 1 and (odd := np.array(pc.match_substring_regex(names, _SCIENTIFIC))).any():
        spelt = names.filter(odd).to_pylist()
        values = list(map(integer_of, spelt))
        whole[odd] = [value is not None for value in values]
        if whole.all():
            _note_rounding(spelt, values, ledger)
            digits = pc.replace_with_mask(names, odd, pa.array(map(str, values), names.type))
    for dtype in (pa.int64(), pa.uint64()) if whole.all() else ():
        try:
            found = pc.replace_substring_regex(digits, r"^\+|[.,]0*$", "").cast(dtype)
        except pa.ArrowInvalid:
            continue
        if kind != "integer":
            _note_thousands(names, others, ledger)
        return np.asarray(found)
    first = names[int(whole.argmin())].as_py()
    if kind == "integer":
        raise FormatError(f"the vertex id {first!r} is not an integer of 64 bits")
    if not quiet and MOSTLY < (whole.sum() + others) / (len(whole) + others) < 1:
        ledger.warn(
            f"the ids are read as strings, because of {first!r}; ids='string' (--ids string) "
            "confirms that, and ids='integer' refuses such rows, or with bad_rows='skip' leaves "
            "them out"
        )
    return None


def _note_rounding(spelt: list[str], values: list[Any], ledger: Ledger) -> None:
    for text, value in zip(spelt, values, strict=True):
        if abs(value) > 2**53 or (_SPREADSHEET.fullmatch(text) and abs(value) >= 10**11):
            ledger.warn(
                f"the id {text!r} may have lost digits when it was written as a real number, so "
                "that vertices merge; write the file again with its ids as integers or as text"
            )
            return


def _note_thousands(names: Any, others: int, ledger: Ledger) -> None:
    import pyarrow.compute as pc

    marked = names.filter(pc.match_substring_regex(names, _THOUSAND))
    if len(marked) and (others or not pc.all(pc.match_substring_regex(names, "[.,]")).as_py()):
        text = marked[0].as_py()
        ledger.warn(
            f"the id {text!r} is read as {text[:-4]}, though its mark may be for thousands; "
            "ids='string' (--ids string) keeps it as written, and ids='integer' confirms it"
        )
