"""From the distinct names that were read, as Arrow bytes, to ids."""

import re
import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._errors import FormatError, InputError, InputWarning
from .._plan import Ledger
from ._ids import Ids, IntegerIds, StringIds
from ._numerals import as_integers
from ._permutation import inverse
from ._tables import LONGEST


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


def for_name_table(names: Any) -> tuple[NDArray[np.int64], NDArray[np.uint8]]:
    """The same as `as_buffers`, but it refuses a name that is too long for a NameTable."""
    offsets, text = as_buffers(names)
    if np.diff(offsets).max() > LONGEST:
        raise InputError(f"a vertex name is longer than {LONGEST:,} bytes")
    return offsets, text


def to_ids(
    offsets: NDArray[np.int64], text: NDArray[np.uint8], kind: str
) -> tuple[Ids, NDArray[np.uint32]]:
    """The ids in order, and each name's row. `kind` is as `names` in an EdgeStream."""
    return _sorted(keys(None, (offsets, text), kind, Ledger()))


def keys(values: NDArray[Any] | None, buffers: Any, kind: str, ledger: Ledger) -> Any:
    """Join one side's integer `values` and its names, in that order, into one array.

    The result is NumPy integers if `kind` lets every name be read as one, and otherwise Arrow text.
    """
    import pyarrow as pa
    import pyarrow.compute as pc

    names = _decoded(StringIds(*buffers).as_arrow().view(pa.large_binary()))
    missing = names.filter(pc.is_in(names, pa.array(sorted(ledger.suspects), pa.large_string())))
    if len(missing):
        word = missing[0].as_py()
        ledger.warn(
            f"{word!r} is read as a vertex, and may stand for a missing value; bad_rows='skip' "
            "(--bad-rows skip) leaves its rows out, and missing=[] (--missing '') says it is a name"
        )
    if kind in ("auto", "padded", "integer"):
        others = 0 if values is None else len(values)
        found = as_integers(names, kind, ledger, others, quiet=len(missing) > 0)
        joined = found if found is None or values is None else _joined([values, found])
        if isinstance(joined, np.ndarray) and not (kind == "padded" and _merges(names, joined)):
            return joined
    return names if values is None else _joined([values, names])


def of_sides(sides: dict[str, Any], bipartite: bool) -> tuple[Ids, NDArray[np.uint32]]:
    """The sorted ids and each key's row, from the `keys` of each side.

    If `bipartite`, or if two sides share an id, then each id starts with the name of its side.
    """
    if not bipartite:
        ids, rows = _sorted(_joined(list(sides.values())))
        if len(sides) < 2:
            return ids, rows
        cuts = np.cumsum([len(each) for each in sides.values()])[:-1]
        if sum(len(np.unique(part)) for part in np.split(rows, cuts)) == ids.n:
            return ids, rows
    import pyarrow as pa
    import pyarrow.compute as pc

    colon = pa.scalar(":", pa.large_string())
    named = [
        pc.binary_join_element_wise(pa.scalar(side, colon.type), _text(each), colon)
        for side, each in sides.items()
    ]
    return _sorted(_joined(named))


def _merges(names: Any, values: NDArray[Any]) -> bool:
    """Whether reading a name such as 007 as a number would merge it with another id.

    `values` has all the ids as numbers, with those of the `names` last.
    """
    import pyarrow.compute as pc

    padded = np.asarray(pc.match_substring_regex(names, r"^[+-]?0\d"))
    suspects = values[len(values) - len(names) :][padded]
    return bool(np.isin(values, suspects).sum() > len(np.unique(suspects)))


def _text(ids: Any) -> Any:
    import pyarrow as pa

    return pa.array(ids).cast(pa.large_string()) if isinstance(ids, np.ndarray) else ids


def _joined(parts: list[Any]) -> Any:
    """Concatenate ids, as integers if one type holds them all, and otherwise as text."""
    if len(parts) < 2:
        return parts[0] if parts else np.empty(0, np.int64)
    if all(isinstance(part, np.ndarray) for part in parts):
        if all(part.dtype == np.int64 for part in parts):
            return np.concatenate(parts)
        if all(part.min() >= 0 for part in parts):
            return np.concatenate([part.view(np.uint64) for part in parts])
    import pyarrow as pa

    return pa.concat_arrays(list(map(_text, parts)))


def _sorted(keys: Any) -> tuple[Ids, NDArray[np.uint32]]:
    """The distinct keys in order, and each key's row."""
    if isinstance(keys, np.ndarray):
        order = keys.argsort()
        ordered = keys[order]
        fresh = ordered[1:] != ordered[:-1]
    else:
        import pyarrow.compute as pc

        order = np.asarray(pc.sort_indices(keys))
        ordered = keys.take(order)
        fresh = np.asarray(pc.not_equal(ordered[1:], ordered[:-1]))
    rows = inverse(order)
    if not fresh.all():
        rows = np.append(0, fresh.cumsum()).astype(np.uint32)[rows]
        ordered = ordered.take(np.flatnonzero(np.append(True, fresh)))
    is_text = not isinstance(ordered, np.ndarray)
    return StringIds(*as_buffers(ordered)) if is_text else IntegerIds.of(ordered), rows


def is_utf8(name: bytes) -> bool:
    return name.decode(errors="ignore").encode() == name


def _decoded(names: Any) -> Any:
    """Names that are not UTF-8 are taken for Windows-1252 if they look like Western words."""
    import pyarrow as pa

    try:
        return names.cast(pa.large_string())
    except pa.ArrowInvalid:
        raw = names.to_pylist()
    odd = {name: name.decode("cp1252", "replace") for name in raw if not is_utf8(name)}
    texts = list(odd.values())
    strange = next(
        (text for text in texts if re.search(r"[^\0-\x7f]{3}|[\ufffd¹³±¼½¾¦¨¯¤]", text)), None
    )
    if strange is not None:
        raise FormatError(
            f"the name {strange!r} is in neither UTF-8 nor Windows-1252; set encoding= (--encoding)"
        )
    warnings.warn(
        f"the names are not UTF-8, and are read as Windows-1252, as in {texts[0]!r}; "
        "encoding= (--encoding) sets another",
        InputWarning,
        stacklevel=2,
    )
    return pa.array([odd.get(name) or name.decode() for name in raw], pa.large_string())
