from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

_Rows: TypeAlias = NDArray[np.uint32]
_Keys: TypeAlias = NDArray[np.uint64]
_Weights: TypeAlias = NDArray[np.float64] | None

POLICIES: dict[str, int]
LONGEST_CHUNK: int

def encode(
    tails: NDArray[Any],
    heads: NDArray[Any],
    weights: _Weights,
    row_of: _Rows | None,
    seen: _Keys | None,
    bits: int,
    keys: _Keys,
    key_weights: _Weights,
) -> tuple[int, bool]: ...
def rekey(
    keys: _Keys, bits: int, new_bits: int, seen: _Keys | None = None, ranks: _Rows | None = None
) -> None: ...
def turn(
    keys: _Keys, weights: _Weights, out_keys: _Keys, out_weights: _Weights, bits: int
) -> None: ...
def sort(
    keys: _Keys, weights: _Weights, spare_keys: _Keys, spare_weights: _Weights, ignored: int
) -> None: ...
def merge_pairs(
    keys: _Keys,
    weights: _Weights,
    out_keys: _Keys,
    out_weights: _Weights,
    starts: NDArray[np.int64],
) -> None: ...
def merge_repeats(
    keys: _Keys, weights: _Weights, out_keys: _Keys, out_weights: _Weights, bits: int, policy: int
) -> tuple[int, int | None]: ...
def patch(
    keys: _Keys,
    weights: _Weights,
    added: _Keys,
    added_weights: _Weights,
    removed: _Keys,
    out_keys: _Keys,
    out_weights: _Weights,
    policy: int,
) -> tuple[int, int, int | None]: ...
def pack(
    keys: _Keys, weights: _Weights, chunk: int, rising: bool
) -> tuple[NDArray[np.uint8], NDArray[np.int64]]: ...
def unpack(
    code: NDArray[np.uint8],
    bytes_at: NDArray[np.int64],
    items_at: NDArray[np.int64],
    skip: int,
    rising: bool,
    keys: _Keys,
    weights: _Weights,
) -> None: ...
def list_arcs(
    graph: object,
    incoming: bool,
    first_row: int,
    first_arc: int,
    row_of: _Rows | None,
    bits: int,
    turned: bool,
    keys: _Keys,
    weights: _Weights,
) -> tuple[int, int, int]: ...
def decode(
    keys: _Keys, bits: int, base: int, row: int, targets: _Rows, ends: NDArray[np.int64]
) -> None: ...
def copy(keys: _Keys, weights: _Weights, out_keys: _Keys, out_weights: _Weights) -> None: ...
