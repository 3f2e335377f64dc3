"""From the distinct names that were read, as Arrow bytes, to ids."""

import re
import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._errors import FormatError, InputError, InputWarning
from ._ids import Ids, IntegerIds, StringIds
from ._permutation import inverse

_INTEGER = r"^[+-]?(0|[1-9]\d{0,19})([.,]0*)?$"
_PADDED_INTEGER = r"^[+-]?\d+([.,]0*)?$"  # 007 is a name, unless ids="integer"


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


def to_ids(
    offsets: NDArray[np.int64], text: NDArray[np.uint8], kind: str
) -> tuple[Ids, NDArray[np.uint32]]:
    """The ids in order, and each name's row. `kind` is "auto", "integer" or "string"."""
    import pyarrow as pa
    import pyarrow.compute as pc

    names = _decoded(StringIds(offsets, text).as_arrow().view(pa.large_binary()))
    if kind != "string":
        pattern = _INTEGER if kind == "auto" else _PADDED_INTEGER
        whole = np.asarray(pc.match_substring_regex(names, pattern))
        for dtype in (pa.int64(), pa.uint64()) if whole.all() else ():
            try:
                values = pc.replace_substring_regex(names, r"^\+|[.,]0*$", "").cast(dtype)
            except pa.ArrowInvalid:
                continue
            ordered, rows = np.unique(np.asarray(values), return_inverse=True)
            return IntegerIds.of(ordered), rows.astype(np.uint32)
        odd = names[int(whole.argmin())].as_py()
        if kind == "integer":
            raise FormatError(f"the vertex id {odd!r} is not an integer of 64 bits")
        if 0.9 < whole.mean() < 1:
            warnings.warn(
                f"the ids are read as strings, because of {odd!r}", InputWarning, stacklevel=2
            )
    order = np.asarray(pc.sort_indices(names))
    return StringIds(*as_buffers(names.take(order))), inverse(order)


def _decoded(names: Any) -> Any:
    """Bytes that are not UTF-8 are taken for Windows-1252 if they look like Western words."""
    import pyarrow as pa

    try:
        return names.cast(pa.large_string())
    except pa.ArrowInvalid:
        raw = names.to_pylist()
    odd = [name for name in raw if not name.isascii()]
    texts = [name.decode("cp1252", "replace") for name in odd]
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
    return pa.array([name.decode("cp1252") for name in raw], pa.large_string())
