"""What a .sgr file's header and sections mean. See docs/format.md."""

import math
import struct
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._errors import FormatError, InputError
from ...engine.threads.parallel import default_threads, read_mapped
from .._contents import Arcs, Contents, Report
from .._weights import WEIGHT_TYPES, WeightRange
from ..ids._ids import MAX_VERTICES, Ids, IntegerIds, ReorderedIds, StringIds
from ..ids._permutation import Permutation, words_for
from ._compress import entry_size
from ._container import Container, Writer
from ._survey import check_offsets, survey

# n, arcs, flags, layout, block size, id kind, first id, least and greatest weight, the report
_FACTS = struct.Struct("<QQIIIIqddQQQ")
_DIRECTED, _WEIGHTED, _MIRRORED, _INTEGRAL, _REORDERED = 1, 2, 4, 8, 16
_CSR, _PACKED, _SUCCINCT = range(3)
_ANCHOR_WORDS = 3
BLOCK_SIZES = (64, 128, 256, 512, 1024)
_CONSECUTIVE, _INTEGERS, _STRINGS = range(3)

_STEP = 1 << 20
_COPY_STEP = 1 << 16  # items, which stay in the processor's cache until they are written

OUT, IN = "out.", "in."


def arcs_in(arrays: dict[str, NDArray[Any]], side: str) -> Arcs:
    return Arcs(arrays[side + "offsets"], arrays[side + "targets"], arrays.get(side + "weights"))


def _copies(array: NDArray[Any]) -> Iterator[NDArray[Any]]:
    """Copy an array in parts. If it is mapped, a failed read then raises an error."""
    for start in range(0, len(array), _COPY_STEP):
        yield read_mapped(array, array[start : start + _COPY_STEP].copy)


def finish(writer: Writer, graph: Contents, block_size: int = 0) -> None:
    """Add the ids and the header to a file that has the graph's arcs."""
    ids, id_kind, first_id = graph.ids.rising, _STRINGS, 0
    if isinstance(ids, StringIds):
        writer.add("ids.offsets", np.int64, _copies(ids.offsets))
        writer.add("ids.text", np.uint8, _copies(ids.text))
    elif isinstance(ids, IntegerIds):
        id_kind, first_id = _CONSECUTIVE if ids.values is None else _INTEGERS, ids.first
        if ids.values is not None:
            writer.add("ids", ids.values.dtype, _copies(ids.values))
    if (permutation := graph.ids.permutation) is not None:
        writer.add("order.ranks", np.uint64, _copies(permutation.ranks))
        writer.add("order.rows", np.uint64, _copies(permutation.rows))
    low, high, integral = graph.weight_range
    flags = _DIRECTED * (graph.into is not None) | _WEIGHTED * (graph.out.weights is not None)
    flags |= _MIRRORED * graph.mirrored | _INTEGRAL * integral
    flags |= _REORDERED * (permutation is not None)
    count = read_mapped(graph.out.offsets, graph.out.offsets.item, -1)
    shape = (ids.n, count, flags, _SUCCINCT if block_size else _CSR, block_size)
    version = 2 if block_size or permutation is not None else 1
    writer.finish(_FACTS.pack(*shape, id_kind, first_id, low, high, *graph.report), version)


def load(file: Container, full: bool, threads: int | None = None) -> Contents:
    """Check the sizes and offsets and, if `full`, the checksums and every arc."""
    n, count, flags, layout, block_size, id_kind, first_id, low, high, *report = _FACTS.unpack_from(
        file.facts
    )
    if layout > _SUCCINCT or flags >= 2 * _REORDERED or id_kind > _STRINGS:
        raise FormatError(f"{file.name} uses a layout or feature that needs a newer Sage")
    if n > MAX_VERTICES or block_size not in ([0] if layout == _CSR else BLOCK_SIZES):
        raise file.damaged(f"it declares {n:,} vertices, in blocks of {block_size}")
    if layout == _SUCCINCT and file.version < 2:
        raise file.damaged("it declares a layout that version 1 does not have")
    if full:
        file.verify_checksums(threads or default_threads())

    def side(prefix: str) -> Arcs:
        weights = (
            file.array(prefix + "weights", count, *WEIGHT_TYPES) if flags & _WEIGHTED else None
        )
        if layout == _SUCCINCT:
            return _load_succinct(file, prefix, n, weights, block_size)
        offsets = file.array(prefix + "offsets", n + 1, "i8")
        if layout == _CSR:
            return Arcs(offsets, file.array(prefix + "targets", count, "u4"), weights)
        code = file.array(prefix + "code", None, "u1")
        starts = file.array(prefix + "starts", n + 1, "i8")
        return Arcs(offsets, code, weights, starts, block_size)

    sides = {prefix: side(prefix) for prefix in ((OUT, IN) if flags & _DIRECTED else (OUT,))}
    _check_structure(file, sides, count, bool(flags & _MIRRORED), full, threads)
    ids = _load_ids(file, n, id_kind, first_id)
    if (fault := ids.fault(full)) is not None:
        raise file.damaged(f"in the ids* sections, {fault}")
    if flags & _REORDERED:
        ids = ReorderedIds(ids, _load_permutation(file, n, threads))
    elif "order.ranks" in file.sections:
        raise file.damaged("it has an order of rows, and its header says that it has none")
    extent = WeightRange(low, high, bool(flags & _INTEGRAL))
    _check_weights(file, sides[OUT], extent, full)
    return Contents(
        ids, sides[OUT], sides.get(IN), bool(flags & _MIRRORED), extent, Report(*report)
    )


def _load_succinct(
    file: Container, prefix: str, n: int, weights: NDArray[Any] | None, block_size: int
) -> Arcs:
    size = entry_size(weights is not None)
    entries = file.array(prefix + "entries", (n + 1) * size, "u1").reshape(n + 1, size)
    anchors = file.array(prefix + "anchors", None, "i8")
    if len(anchors) % _ANCHOR_WORDS:
        raise file.damaged(f"section {prefix + 'anchors'!r} has the wrong type or length")
    code = file.array(prefix + "code", None, "u1")
    return Arcs(entries, code, weights, anchors.reshape(-1, _ANCHOR_WORDS), block_size)


def _check_structure(
    file: Container,
    sides: dict[str, Arcs],
    count: int,
    mirrored: bool,
    full: bool,
    threads: int | None,
) -> None:
    surveys = []
    for prefix, arcs in sides.items():
        try:
            check_offsets(arcs, count, threads)
            if full:
                surveys.append(survey(arcs, threads))
        except InputError as error:
            raise file.damaged(f"in the {prefix}* sections, {error}") from None
        if full and (row := surveys[-1].untidy_row) is not None:
            raise file.damaged(f"in the {prefix}* sections, row {row} is out of order")
    if full and not surveys[0].is_transpose_of(surveys[-1]):
        raise file.damaged("its out-arcs and in-arcs differ")
    if full and mirrored != (surveys[0].arcs == surveys[0].reverses):
        raise file.damaged("its header is wrong about whether every arc has a reverse")


def _check_weights(file: Container, arcs: Arcs, extent: WeightRange, full: bool) -> None:
    """Check the weights against the range in the header, by which kernels choose their methods."""
    weights = np.ones(1) if arcs.weights is None else arcs.weights[: None if full else 0]
    sound = -math.inf < extent.low <= extent.high < math.inf
    for part in (weights[i : i + _STEP] for i in range(0, len(weights), _STEP)):
        sound &= extent.low <= float(part.min()) and float(part.max()) <= extent.high
        if sound and extent.integral and part.dtype.kind == "f":
            sound = np.array_equal(part, np.rint(part))
    if not sound:
        raise file.damaged("section 'out.weights' does not fit the range in its header")


def _load_ids(file: Container, n: int, kind: int, first: int) -> Ids:
    if kind == _CONSECUTIVE:
        return IntegerIds(n, first)
    if kind == _INTEGERS:
        values = file.array("ids", n, "i8", "u8")
        return IntegerIds(n, values=values if n else None)
    offsets = file.array("ids.offsets", n + 1, "i8")
    return StringIds(offsets, file.array("ids.text", int(offsets[-1]), "u1"))


def _load_permutation(file: Container, n: int, threads: int | None) -> Permutation:
    """Load the order of the rows. Even a quick check reads it all, since kernels index by it."""
    if file.version < 2:
        raise file.damaged("its header says that it is reordered, which version 1 cannot be")
    ranks, rows = (file.array(key, words_for(n), "u8") for key in ("order.ranks", "order.rows"))
    permutation = Permutation(n, ranks, rows)
    if (fault := permutation.fault(threads)) is not None:
        raise file.damaged(f"in the order.* sections, {fault}")
    return permutation
