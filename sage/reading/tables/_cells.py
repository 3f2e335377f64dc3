"""Arrow columns of any type, as ids and as weights, with nothing rounded."""

import numbers
import uuid
from decimal import Decimal
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ..._errors import InputError
from ...storage.builder._arrays import as_ids
from ._decimals import parse_weights

_UUID_BYTES = 16
_HEX = np.frombuffer(b"0123456789abcdef", np.uint8)
_DIGIT_PLACES = [at for at in range(36) if at not in (8, 13, 18, 23)]


def is_text(kind: Any) -> bool:
    return str(kind).removeprefix("large_") in ("string", "binary")


def plain(column: Any) -> Any:
    """Decode a column that is a dictionary, views, runs or an extension.

    A UUID becomes its text.
    """
    if isinstance(column, pa.ChunkedArray):
        return plain(column.combine_chunks())
    kind = column.type
    if pa.types.is_dictionary(kind):
        if len(column.dictionary) > len(column) and not str(kind.value_type).endswith("_view"):
            return plain(column.dictionary_decode())
        return plain(column.dictionary).take(column.indices)
    if isinstance(kind, pa.BaseExtensionType):
        storage = plain(column.storage)
        return as_uuids(storage) if kind.extension_name.endswith("uuid") else storage
    if pa.types.is_run_end_encoded(kind):
        return plain(pc.run_end_decode(column))
    if str(kind) in ("string_view", "binary_view") or pa.types.is_fixed_size_binary(kind):
        return column.cast(pa.large_string() if str(kind) == "string_view" else pa.large_binary())
    return column


def is_missing(column: Any) -> Any:
    """Mark the values that are null or NaN."""
    if pa.types.is_float16(column.type):  # pyarrow 18 cannot find NaN in this type.
        column = column.cast(pa.float32())
    return column.is_null(nan_is_null=True)


def holds_uuids(column: Any) -> bool:
    """Whether a plain column's values all have 16 bytes, and are not text."""
    if not str(column.type).endswith("binary") or column.null_count == len(column):
        return False
    if not pc.all(pc.equal(pc.binary_length(column), _UUID_BYTES)).as_py():
        return False
    return bool(pc.any(pc.match_substring_regex(column, r"[^ -~]")).as_py()) and not all(
        value.decode(errors="replace").replace("\ufffd", "\0").isprintable()
        for value in column.drop_null().to_pylist()
    )


def as_uuids(column: Any) -> Any:
    fixed = (
        column.cast(pa.large_binary()).fill_null(bytes(_UUID_BYTES)).cast(pa.binary(_UUID_BYTES))
    )
    octets = np.frombuffer(
        fixed.buffers()[1] or b"", np.uint8, _UUID_BYTES * len(fixed), _UUID_BYTES * fixed.offset
    ).reshape(-1, _UUID_BYTES)
    text = np.full((len(fixed), 36), ord("-"), np.uint8)
    text[:, _DIGIT_PLACES[::2]], text[:, _DIGIT_PLACES[1::2]] = _HEX[octets >> 4], _HEX[octets & 15]
    spelt = pa.Array.from_buffers(pa.binary(36), len(fixed), [None, pa.py_buffer(text)])
    return pc.if_else(
        column.is_valid(), spelt.cast(pa.large_binary()).view(pa.large_string()), None
    )


def from_objects(values: NDArray[Any], missing: NDArray[np.bool_], is_id: bool) -> Any:
    """Python objects as an Arrow array. Numbers that no one type holds exactly become text."""
    there = values[~missing]
    kinds = set(map(type, there))
    if kinds and kinds <= {uuid.UUID, bytes}:
        found = pa.array([each if isinstance(each, bytes) else str(each) for each in there])
    elif kinds == {Decimal}:
        found = pa.array(map(_spelt, there), pa.large_string())
    elif is_id:
        ids = as_ids(there)
        found = pa.array(ids, pa.large_string() if ids.dtype == object else None)
    else:
        found = pa.array(map(_spelt, there), pa.large_string())
    return found.take(pa.array((~missing).cumsum() - 1, mask=missing)) if missing.any() else found


def _spelt(value: Any) -> str:
    if isinstance(value, Decimal):
        text = format(value, "f") if abs(value.adjusted()) < 400 else str(value)
        return text.rstrip("0").rstrip(".") if "." in text and "E" not in text else text
    if isinstance(value, numbers.Integral | np.bool_):
        return str(Decimal(int(value)))
    return repr(float(value)) if isinstance(value, numbers.Real) else str(value)


def ids(column: Any) -> Any:
    """A plain column with no missing value, as NumPy integers or Arrow text."""
    kind = column.type
    if is_text(kind):
        return column
    if pa.types.is_decimal(kind):
        try:
            return column.cast(pa.int64()).to_numpy()
        except pa.ArrowException:
            return pa.array(map(_spelt, column.to_pylist()), pa.large_string())
    if not (pa.types.is_integer(kind) or pa.types.is_floating(kind) or not len(column)):
        raise InputError(f"vertex ids must be integers or strings, not {kind}")
    return as_ids(column.to_numpy(zero_copy_only=False)) if len(column) else np.empty(0, np.int64)


def weights(column: Any, point: str) -> NDArray[np.float64]:
    """Convert a column to weights. A value that is missing, no number or inexact becomes NaN."""
    kind = column.type
    if pa.types.is_decimal(kind):
        spelt = pc.replace_substring_regex(column.cast(pa.large_string()), r"\.0+$", "")
        return parse_weights(spelt.fill_null(""), ".")
    if pa.types.is_string(kind) or pa.types.is_large_string(kind):
        return parse_weights(column.fill_null("") if column.null_count else column, point)
    if pa.types.is_null(kind):
        return np.full(len(column), np.nan)
    if not (pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_boolean(kind)):
        raise InputError(f"weights must be real numbers, not {kind}")
    found = np.array(column.to_numpy(zero_copy_only=False), np.float64)
    for i in np.flatnonzero(np.abs(found) >= 2**53) if pa.types.is_integer(kind) else ():
        if column[int(i)].as_py() != float(found[i]):
            found[i] = np.nan
    return found


def shown(column: Any, row: int) -> str:
    """One value, short enough for a message."""
    cell = column[row]
    if not cell.is_valid:
        return ""
    text = bytes(cell.as_buffer()).decode(errors="replace") if is_text(cell.type) else str(cell)
    return text[:60] + "..." * (len(text) > 60)


def as_sample(column: Any) -> list[str]:
    """A plain column as text. If its type has no text, as a list has not, each cell is the type."""
    try:
        values = column.cast(pa.large_string()).to_pylist()
    except pa.ArrowException:
        values = [str(column.type)] * len(column)
    return ["" if value is None else value for value in values]
