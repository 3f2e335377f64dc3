"""From the distinct names and integers that were read to ids of one type."""

import itertools
import re
import unicodedata
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._errors import FormatError, InputError
from .._report import Ledger
from ..builder._workspace import Workspace
from ._ids import Ids, IntegerIds, StringIds
from ._numerals import as_integers
from ._sorting import pieces, sort_ids

_LONGEST = (1 << 20) - 1  # bytes in a name
_COMBINING = 0xCC  # In UTF-8, the first combining mark starts with this byte.
# The marks of European, Arabic and Indian scripts, Korean letters, and Japanese voicing.
_MAY_COMPOSE = r"[\xcc\xcd\xd9]|\xe0[\xa4-\xb7]|\xe1[\x84-\x87]|\xe3\x82[\x99\x9a]"
_FORMS = 1 << 16  # This many such names are looked for in their other form.


def as_buffers(names: Any) -> tuple[NDArray[np.int64], NDArray[np.uint8]]:
    """The offsets and bytes of an Arrow array, or of a NumPy array of str."""
    import pyarrow as pa

    try:
        array = (
            pa.array(names.tolist(), pa.large_string()) if isinstance(names, np.ndarray) else names
        )
    except UnicodeError as error:
        raise InputError(f"a vertex name is not valid Unicode: {error}") from None
    array = array.cast(pa.large_binary())
    _, offsets, text = array.buffers()
    ends = np.frombuffer(offsets, np.int64, len(array) + 1, 8 * array.offset)
    return ends, np.frombuffer(text or b"", np.uint8)


def checked(names: Any) -> StringIds:
    """The names of `as_buffers`, unless one is too long."""
    offsets, text = as_buffers(names)
    if np.diff(offsets).max(initial=0) > _LONGEST:
        raise InputError(f"a vertex name is longer than {_LONGEST:,} bytes")
    return StringIds(offsets, text)


def as_text(ids: Ids) -> StringIds:
    import pyarrow as pa

    if isinstance(ids, StringIds):
        return ids
    return StringIds(*as_buffers(pa.array(ids.all()).cast(pa.large_string())))


def _columns(names: Ids) -> Iterator[Any]:
    return (as_text(piece).as_arrow() for piece in pieces(names))


def typed(integers: Ids | None, names: Ids | None, kind: str, ledger: Ledger) -> list[Ids]:
    """One side's integers and then its names, which become integers too if `kind` lets them all.

    `kind` is as `names` in an EdgeStream.
    """
    given = [] if integers is None else [integers]
    if names is None:
        return given
    has_missing = _note_missing(names, ledger)
    _note_forms(names, ledger)
    if kind in ("auto", "padded", "integer"):
        others = 0 if integers is None else integers.n
        found = as_integers(_columns(names), names.n, kind, ledger, others, quiet=has_missing)
        lists = [] if found is None else [*given, IntegerIds(names.n, values=found)]
        if lists and _integer_type(lists) and not (kind == "padded" and _merges(names, lists)):
            return lists
    return [*given, names]


def _note_missing(names: Ids, ledger: Ledger) -> bool:
    import pyarrow as pa
    import pyarrow.compute as pc

    words = pa.array(sorted(ledger.suspects), pa.large_string())
    for column in _columns(names) if ledger.suspects else ():
        if len(missing := column.filter(pc.is_in(column, words))):
            ledger.warn(
                f"{missing[0].as_py()!r} is read as a vertex, and may stand for a missing value; "
                "bad_rows='skip' (--bad-rows skip) leaves its rows out, and missing=[] "
                "(--missing '') says it is a name"
            )
            return True
    return False


def decomposed(column: Any) -> dict[int, str]:
    """The NFC form of each of some Arrow names that is in another form, by its place."""
    if checked(column).text.max(initial=0) < _COMBINING:
        return {}
    import pyarrow as pa
    import pyarrow.compute as pc

    raw = column.cast(pa.large_binary())
    places = np.flatnonzero(np.asarray(pc.match_substring_regex(raw, _MAY_COMPOSE)))
    texts = (name.decode(errors="ignore") for name in raw.take(places).to_pylist())
    forms = (
        (at, text, unicodedata.normalize("NFC", text))
        for at, text in zip(places, texts, strict=True)
    )
    return {int(at): form for at, text, form in forms if form != text}


def _note_forms(names: Ids, ledger: Ledger) -> None:
    import pyarrow as pa
    import pyarrow.compute as pc

    columns = _columns(names) if ledger.doubts_forms else ()
    forms = list(itertools.islice((x for c in columns for x in decomposed(c).values()), _FORMS))
    for column in _columns(names) if forms else ():
        if len(twice := column.filter(pc.is_in(column, pa.array(forms, column.type)))):
            return ledger.warn(
                f"{twice[0].as_py()!r} is written in two Unicode forms, and is read as two "
                "vertices; say which it is with normalize=True or False (--normalize)"
            )


def of_sides(
    sides: dict[str, list[Ids]], bipartite: bool, workspace: Workspace
) -> tuple[Ids, NDArray[np.uint32]]:
    """The sorted ids, and the row of each one in the lists that `typed` gave for each side.

    If `bipartite`, or if two sides share an id, then each id starts with the name of its side.
    """
    if not bipartite:
        lists = [each for side in sides.values() for each in side]
        ids, rows = sort_ids(of_one_type(lists), workspace)
        cuts = np.cumsum([sum(each.n for each in side) for side in sides.values()])[:-1]
        if len(sides) < 2 or sum(_count(part, ids.n) for part in np.split(rows, cuts)) == ids.n:
            return ids, rows
        del ids, rows
    import pyarrow as pa
    import pyarrow.compute as pc

    colon = pa.scalar(":", pa.large_string())
    named = (
        pc.binary_join_element_wise(pa.scalar(side, colon.type), column, colon)
        for side, lists in sides.items()
        for each in lists
        for column in _columns(each)
    )
    return sort_ids((StringIds(*as_buffers(column)) for column in named), workspace)


def _count(rows: NDArray[np.uint32], n: int) -> int:
    present = np.zeros(n, bool)
    for start in range(0, len(rows), _LONGEST):
        present[rows[start : start + _LONGEST]] = True
    return int(np.count_nonzero(present))


def of_one_type(lists: list[Ids]) -> Iterable[Ids]:
    """Pieces of the lists, as integers if one type holds them all, and otherwise as text."""
    kind = _integer_type(lists)
    for piece in (piece for each in lists for piece in pieces(each)):
        yield IntegerIds(piece.n, values=piece.all().view(kind)) if kind else as_text(piece)


def _integer_type(lists: list[Ids]) -> type | None:
    if not all(isinstance(each, IntegerIds) for each in lists):
        return None
    if all(each.cut(0, 0).all().dtype == np.int64 for each in lists):
        return np.int64
    least = min(int(piece.all().min()) for each in lists for piece in pieces(each))
    return np.uint64 if least >= 0 else None


def _merges(names: Ids, lists: list[Ids]) -> bool:
    """Whether reading a name such as 007 as a number would merge it with another id.

    The lists have all the ids as numbers, with those of the `names` last.
    """
    import pyarrow.compute as pc

    padded = [np.asarray(pc.match_substring_regex(each, r"^[+-]?0\d")) for each in _columns(names)]
    suspects = np.unique(lists[-1].all()[np.concatenate(padded)]).view(np.int64)
    found = (np.isin(piece.all().view(np.int64), suspects).sum() for piece in of_one_type(lists))
    return bool(len(suspects) and sum(found) > len(suspects))


def is_utf8(name: bytes) -> bool:
    return name.decode(errors="ignore").encode() == name


def decoded(names: StringIds, ledger: Ledger) -> StringIds:
    """Names that are not UTF-8 are taken for Windows-1252 if they look like Western words."""
    if names.text.max(initial=0) < 0x80:
        return names
    import pyarrow as pa

    column = names.as_arrow().view(pa.large_binary())
    try:
        column.cast(pa.large_string())
    except pa.ArrowInvalid:
        raw = column.to_pylist()
    else:
        return names
    odd = {name: name.decode("cp1252", "replace") for name in raw if not is_utf8(name)}
    texts = list(odd.values())
    strange = next(
        (text for text in texts if re.search(r"[^\0-\x7f]{3}|[\ufffd¹³±¼½¾¦¨¯¤]", text)), None
    )
    if strange is not None:
        raise FormatError(
            f"the name {strange!r} is in neither UTF-8 nor Windows-1252; set encoding= (--encoding)"
        )
    ledger.warn(
        f"the names are not UTF-8, and are read as Windows-1252, as in {texts[0]!r}; "
        "encoding= (--encoding) sets another",
        "encoding of names",
    )
    texts = [odd.get(name) or name.decode() for name in raw]
    return StringIds(*as_buffers(pa.array(texts, pa.large_string())))
