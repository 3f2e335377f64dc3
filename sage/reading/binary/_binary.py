"""The binary files of GAP and GBBS. Only the out-arcs are read. See docs/formats.md."""

import struct
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._errors import FormatError, file_errors
from ...engine._call import natively
from ...storage._contents import Batch, EdgeStream, tails_at
from .. import _byte_code
from .._declared import checked_offsets, checked_rows, declared
from .._options import Options
from .._source import Shard

_STEP = 1 << 18


def gap_words(shard: Shard) -> int:
    """The number of 32-bit words for each arc, or 0 if the size does not fit a GAP header."""
    directed, m, n = struct.unpack("<Bqq", shard.raw_head[:17].ljust(17, b"\xff"))
    fits = (w for w in (1, 2) if 17 + (1 + directed) * (8 * n + 8 + 4 * w * m) == shard.size)
    return next(fits, 0) if directed < 2 and min(n, m) >= 0 else 0


def gbbs_words(shard: Shard) -> int:
    n, m = struct.unpack("<qq", shard.raw_head[:16].ljust(16, b"\xff"))
    fits = (w for w in (1, 2) for sides in (1, 2) if sides * (32 + 8 * n + 4 * w * m) == shard.size)
    return next(fits, 0) if min(n, m) >= 0 else 0


def is_gbbs_compressed(shard: Shard) -> bool:
    n, m, size, first = struct.unpack("<4q", shard.raw_head[:32].ljust(32, b"\xff"))
    return bool(first == 0 <= min(n, m) and m <= size and 32 + 12 * n + size <= shard.size)


def _map(shard: Shard, fits: object, kind: str) -> NDArray[np.uint8]:
    if not fits:
        raise FormatError(
            f"{shard.name} is truncated, or is not {kind}: its size does not fit its header"
        )
    with file_errors("read", shard.name):
        return np.asarray(np.memmap(shard.name, np.uint8, "r"))


def _csr(
    shard: Shard, data: NDArray[np.uint8], n: int, m: int, words: int, target: int
) -> Iterator[Batch]:
    """Yield the arcs of `data`, which starts at the offsets.

    A weighted arc has two words. `target` says which of them is the target, and the other is the
    weight.
    """
    offsets = checked_offsets(shard.name, data[: 8 * n + 8].view("<i8"), m)
    arcs = data[8 * n + 8 :][: 4 * words * m].view("<i4").reshape(m, words)
    for start in range(0, m, _STEP):
        part = arcs[start : start + _STEP]
        weights = part[:, 1 - target].astype(float) if words == 2 else None
        heads = checked_rows(shard.name, part[:, target % words].astype(np.uint32), n)
        yield Batch(tails_at(offsets, start, len(part)), heads, weights)


def read_gap(shard: Shard, options: Options) -> EdgeStream:
    data = _map(shard, words := gap_words(shard), "a GAP file")
    directed, m, n = struct.unpack("<?qq", data[:17].tobytes())
    ids = declared(shard.name, n, 0)
    return EdgeStream(_csr(shard, data[17:], n, m, words, 0), directed or None, words == 2, ids)


def read_gbbs(shard: Shard, options: Options) -> EdgeStream:
    data = _map(shard, words := gbbs_words(shard), "a GBBS binary file")
    n, m = struct.unpack("<qq", data[:16].tobytes())
    directed = shard.size > 32 + 8 * n + 4 * words * m
    return EdgeStream(
        _csr(shard, data[24:], n, m, words, 1),
        directed or None,
        words == 2,
        declared(shard.name, n, 0),
    )


def read_gbbs_compressed(shard: Shard, options: Options) -> EdgeStream:
    """The file does not say whether it has weights.

    It is taken to have them if its first row with arcs does not decode without them.
    """
    data = _map(shard, is_gbbs_compressed(shard), "a compressed GBBS file")
    n, m, size = struct.unpack("<3q", data[:24].tobytes())
    ids = declared(shard.name, n, 0)
    offsets = checked_offsets(shard.name, data[24:][: 8 * n + 8].view("<i8"), size)
    degrees, code = data[32 + 8 * n :][: 4 * n].view("<u4"), data[32 + 12 * n :]
    ends = np.append(0, degrees.cumsum(dtype=np.int64))
    if ends[-1] != m:
        raise FormatError(f"{shard.name} is damaged: its degrees do not sum to {m:,}")

    def decode(lo: int, hi: int, weighted: bool) -> Any:
        return natively(_byte_code.decode, code, offsets[lo : hi + 1], degrees[lo:hi], lo, weighted)

    weighted = m > 0 and decode(0, int(ends.searchsorted(1)), False) is None

    def batches() -> Iterator[Batch]:
        lo = 0
        while lo < n:
            hi = min(n, int(ends.searchsorted(ends[lo] + _STEP)))
            if (found := decode(lo, hi, weighted)) is None:
                raise FormatError(
                    f"{shard.name} is damaged: a row among {lo}..{hi - 1} does not decode"
                )
            tails = np.repeat(np.arange(lo, hi, dtype=np.uint32), degrees[lo:hi])
            yield Batch(
                tails, checked_rows(shard.name, found[0], n), found[1] if weighted else None
            )
            lo = hi

    return EdgeStream(batches(), None, weighted, ids)
