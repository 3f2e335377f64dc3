"""Which of a table's columns are the source, the target and the weight."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ..._errors import InputError

_ENDS = [
    ("source|src|from|start|origin|orig", "target|tgt|dst|dest|destination|to|end|sink"),
    *[("u", "v"), ("i", "j"), ("row", "col|column"), ("1|a", "2|b")],
]
_NOUNS = "(?:node|vertex|id|name|idx|index)"
_WEIGHTS = ("weights?|edgeweight|wt|w", "cost|distance|dist|length|capacity|value")


class Columns(NamedTuple):
    source: int
    target: int
    weight: int | None


def _matching(header: Sequence[str], words: str) -> list[int]:
    """Whatever the case, spaces and punctuation, and with a unit in brackets after it."""
    plain = (re.sub(r"[(\[].*[)\]]$|[\W_]", "", name.strip().casefold()) for name in header)
    return [i for i, name in enumerate(plain) if re.fullmatch(words, name)]


def _ends(header: Sequence[str]) -> tuple[int, int] | None:
    for pair in _ENDS:
        before = "+" if pair[0].startswith("1") else "*"
        sources, targets = (
            _matching(header, f"{_NOUNS}{before}(?:{words}){_NOUNS}*") for words in pair
        )
        if len(sources) == len(targets) == 1:
            return sources[0], targets[0]
    return None


def names_ends(header: Sequence[str], strictly: bool = False) -> bool:
    """Whether this looks like a header. `strictly` is for a comment, which may be a sentence."""
    ends = _ends(header)
    if ends is None or (strictly and len(header) > 6):
        return False
    return len(header[ends[0]]) > 1 or not any(re.search(r"\d", name) for name in header)


def choose_columns(
    header: Sequence[str] | None,
    width: int,
    asked: Sequence[str | int] | None,
    weighted: bool | None,
    blank: Sequence[int] = (),
) -> Columns:
    """A named column is the weight only if its name says so. `blank` ones have no values."""
    if asked is not None:
        if isinstance(asked, str) or len(asked) not in (2, 3):
            raise InputError("columns must be the source, the target and perhaps the weight")
        source, target, *weight = (_find(each, header, width) for each in asked)
        found = Columns(source, target, weight[0] if weight else None)
    elif header is None:
        filled = [column for column in range(width) if column not in blank]
        if len(filled) < 2 + bool(weighted):
            raise InputError(f"expected {2 + bool(weighted)} columns, found {len(filled)}")
        found = Columns(filled[0], filled[1], filled[2] if filled[2:] else None)
    else:
        found = _by_names(header[:width], weighted, blank)
    if weighted and found.weight is None:
        raise InputError("no column is named as a weight; name it in columns= (--columns)")
    return found._replace(weight=None) if weighted is False else found


def _by_names(header: Sequence[str], weighted: bool | None, blank: Sequence[int]) -> Columns:
    weights = next((found for words in _WEIGHTS if (found := _matching(header, words))), [])
    others = [i for i, name in enumerate(header) if i not in weights and (name or i not in blank)]
    ends = _ends(header) or (others if len(others) == 2 else None)
    if ends is None or (len(weights) > 1 and weighted is not False):
        what = "are the source and the target" if ends is None else "is the weight"
        raise InputError(
            f"cannot tell which of {', '.join(header)[:200]!r} {what}; "
            "name them in columns= (--columns)"
        )
    return Columns(ends[0], ends[1], weights[0] if weights else None)


def _find(wanted: str | int, header: Sequence[str] | None, width: int) -> int:
    for fold in (str, lambda name: str(name).strip().casefold()):
        names = [fold(name) for name in header or ()]
        if isinstance(wanted, str) and fold(wanted) in names[:width]:
            return names.index(fold(wanted))
    if re.fullmatch(r"\d{1,9}", str(wanted)) and int(wanted) < width:
        return int(wanted)
    known = ", ".join(header) if header else f"numbered 0 to {width - 1}"
    raise InputError(f"there is no column {wanted!r}; the columns are {known[:200]}")
