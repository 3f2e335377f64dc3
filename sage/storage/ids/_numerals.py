"""Names that are integers, however they are spelt: 7, +7, 7.0 and 7e+00."""

import re
from collections.abc import Iterable
from contextlib import suppress
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._errors import FormatError
from .._report import Ledger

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
    columns: Iterable[Any], count: int, kind: str, ledger: Ledger, others: int, quiet: bool
) -> NDArray[Any] | None:
    """The `count` names as integers, or None if any is not one.

    `others` counts the ids that came as integers. Unless `quiet`, a warning is given if a few names
    keep all the ids from being integers.
    """
    import pyarrow.compute as pc

    values, signs, done = np.empty(count, np.int64), set[str](), 0
    odd, first, too_large = 0, None, None
    rounded, thousand, all_marked = None, None, not others
    for names in columns:
        whole, digits, doubtful = _digits(names, kind)
        if not whole.all():
            first = names[int(whole.argmin())].as_py() if first is None else first
            odd += int(np.count_nonzero(~whole))
            if kind == "integer" or odd >= (1 - MOSTLY) * (count + others):
                break
        elif (found := _parsed(digits)) is None:
            too_large = too_large or names[0].as_py()
        elif first is None:
            values[done : done + len(found)] = found.view(np.int64)
            signs |= {found.dtype.kind} if found.view(np.int64).min() < 0 else set()
            too_large = too_large or (names[0].as_py() if len(signs) > 1 else None)
            marked = names.filter(pc.match_substring_regex(names, _THOUSAND))
            thousand = thousand or (marked[0].as_py() if len(marked) else None)
            all_marked = all_marked and pc.all(pc.match_substring_regex(names, "[.,]")).as_py()
            rounded = rounded or doubtful
        done += len(names)
    if first is None and too_large is None:
        _note_doubts(rounded, None if all_marked or kind == "integer" else thousand, ledger)
        return values.view(np.uint64) if "u" in signs else values
    if kind == "integer":
        wrong = too_large if first is None else first
        raise FormatError(f"the vertex id {wrong!r} is not an integer of 64 bits")
    if not quiet and 0 < odd < (1 - MOSTLY) * (count + others):
        ledger.warn(
            f"the ids are read as strings, because of {first!r}; ids='string' (--ids string) "
            "confirms that, and ids='integer' refuses such rows, or with bad_rows='skip' leaves "
            "them out"
        )
    return None


def _digits(names: Any, kind: str) -> tuple[NDArray[np.bool_], Any, str | None]:
    """Which names are integers; them without exponents, if all are; and one that may be rounded."""
    import pyarrow as pa
    import pyarrow.compute as pc

    whole = np.array(pc.match_substring_regex(names, _INTEGER if kind == "auto" else _PADDED))
    if whole.all() or not (odd := np.array(pc.match_substring_regex(names, _SCIENTIFIC))).any():
        return whole, names, None
    spelt = names.filter(odd).to_pylist()
    values = list(map(integer_of, spelt))
    whole[odd] = [value is not None for value in values]
    doubtful = (
        text
        for text, value in zip(spelt, values, strict=True)
        if abs(value or 0) > (10**11 - 1 if _SPREADSHEET.fullmatch(text) else 2**53)
    )
    digits = pc.replace_with_mask(names, odd, pa.array(map(str, values), names.type))
    return whole, digits, next(doubtful, None)


def _parsed(digits: Any) -> NDArray[Any] | None:
    import pyarrow as pa
    import pyarrow.compute as pc

    bare = pc.replace_substring_regex(digits, r"^\+|[.,]0*$", "")
    for dtype in (pa.int64(), pa.uint64()):
        with suppress(pa.ArrowInvalid):
            return np.asarray(bare.cast(dtype))
    return None


def _note_doubts(rounded: str | None, thousand: str | None, ledger: Ledger) -> None:
    if rounded is not None:
        ledger.warn(
            f"the id {rounded!r} may have lost digits when it was written as a real number, so "
            "that vertices merge; write the file again with its ids as integers or as text"
        )
    if thousand is not None:
        ledger.warn(
            f"the id {thousand!r} is read as {thousand[:-4]}, though its mark may be for "
            "thousands; ids='string' (--ids string) keeps it as written, and ids='integer' "
            "confirms it"
        )
