"""What a .sgr file's header and sections mean. See docs/sgr-file.md."""

import math
import struct
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._errors import FormatError, InputError
from ...engine.cache.sums import require_intact
from ...engine.layouts.adjacency import Adjacency
from ...engine.threads.parallel import default_threads, guarded, read_mapped
from .._contents import Arcs, Contents, Report
from .._weights import WEIGHT_TYPES, WeightRange
from ..ids._ids import MAX_VERTICES, Ids, IntegerIds, ReorderedIds, StringIds
from ..ids._permutation import Permutation, words_for
from ._compress import entry_size
from ._container import SUMS, Container, Writer
from ._survey import check_offsets, survey

_FACTS = struct.Struct("<QQIIIIqddQQQI")
_DIRECTED, _WEIGHTED, _MIRRORED, _INTEGRAL, _REORDERED = 1, 2, 4, 8, 16
_CSR, _PACKED, _SUCCINCT = range(3)
_ANCHOR_WORDS = 3
BLOCK_SIZES = (64, 128, 256, 512, 1024)
_CONSECUTIVE, _INTEGERS, _STRINGS = range(3)

_STEP = 1 << 20
_COPY_STEP = 1 << 16  # items, which stay in the processor's cache until they are written
_SMALL_FILE = 1 << 20  # bytes, which one read of a disk brings in
_UNSAID, _SHORT_ROWS, _LONG_ROWS = range(3)
_INDEX = ("offsets", "starts", "entries", "anchors", "ranks", "rows")  # the endings of its sections

OUT, IN = "out.", "in."


class Facts(NamedTuple):
    """The fields of the header."""

    n: int
    arcs: int
    flags: int
    layout: int
    block_size: int
    id_kind: int
    first_id: int
    low: float
    high: float
    edges_read: int
    self_loops: int
    duplicates: int
    rows: int


def facts_of(file: Container) -> Facts:
    return Facts(*_FACTS.unpack_from(file.facts))


def arcs_in(arrays: dict[str, NDArray[Any]], side: str, block_size: int, count: int) -> Arcs:
    """One direction of a file that is being written."""
    weights = arrays.get(side + "weights")
    if not block_size:
        return Arcs(arrays[side + "offsets"], arrays[side + "targets"], weights)
    entries = arrays[side + "entries"].reshape(-1, entry_size(weights is not None))
    anchors = arrays[side + "anchors"].reshape(-1, _ANCHOR_WORDS)
    return Arcs(entries, arrays[side + "code"], weights, anchors, block_size, count)


def _copies(array: NDArray[Any]) -> Iterator[NDArray[Any]]:
    """Copy an array in parts. If it is mapped, a failed read then raises an error."""
    require_intact(array)
    for start in range(0, len(array), _COPY_STEP):
        yield read_mapped(array, array[start : start + _COPY_STEP].copy)


def finish(writer: Writer, graph: Contents) -> None:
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
    block_size = graph.out.block_size
    count = len(graph.out.targets) if graph.out.size is None else graph.out.size
    shape = (ids.n, count, flags, _SUCCINCT if block_size else _CSR, block_size)
    version = 2 if block_size or permutation is not None else 1
    facts = Facts(*shape, id_kind, first_id, low, high, *graph.report, _rows_of(graph.out))
    writer.finish(_FACTS.pack(*facts), version)


def _rows_of(out: Arcs) -> int:
    return _LONG_ROWS if guarded(Adjacency(out, None).has_long_rows) else _SHORT_ROWS


def add_block_sums(file: Container, graph: Contents, writer: Writer) -> None:
    """Write a copy of a file that has been checked, with the checksums of its blocks."""
    for key, section in file.sections.items():
        if key != SUMS:
            writer.add(key, section.type, _copies(section.of(file.data)))
    writer.finish(_FACTS.pack(*facts_of(file)._replace(rows=_rows_of(graph.out))), file.version)


def load(file: Container, full: bool, threads: int | None = None) -> Contents:
    """Check the sizes and, if `full`, the checksums and every arc.

    Otherwise the index is checked if the file has no block checksums. It is also checked in a small
    file, unless its bytes are damaged, which is found when they are used.
    """
    n, count, flags, layout, block_size, id_kind, _, low, high, *report, rows = facts_of(file)
    index = [key for key in file.sections if key.endswith(_INDEX)]
    is_small = len(file.data) <= _SMALL_FILE and all(map(file.is_sound, index))
    is_read = full or file.block_sums() is None or is_small
    if layout > _SUCCINCT or flags >= 2 * _REORDERED or id_kind > _STRINGS:
        raise FormatError(f"{file.name} uses a layout or feature that needs a newer Sage")
    if n > MAX_VERTICES or block_size not in ([0] if layout == _CSR else BLOCK_SIZES):
        raise file.damaged(f"it declares {n:,} vertices, in blocks of {block_size}")
    if layout == _SUCCINCT and file.version < 2:
        raise file.damaged("it declares a layout that version 1 does not have")
    keys = file.sections if full else index if is_read else ()
    file.verify_checksums(keys, threads or default_threads())

    def side(prefix: str) -> Arcs:
        weights = (
            file.array(prefix + "weights", count, *WEIGHT_TYPES) if flags & _WEIGHTED else None
        )
        if layout == _SUCCINCT:
            return _load_succinct(file, prefix, n, weights, block_size)._replace(size=count)
        offsets = file.array(prefix + "offsets", n + 1, "i8")
        if layout == _CSR:
            return Arcs(offsets, file.array(prefix + "targets", count, "u4"), weights)
        code = file.array(prefix + "code", None, "u1")
        starts = file.array(prefix + "starts", n + 1, "i8")
        return Arcs(offsets, code, weights, starts, block_size, count)

    sides = {prefix: side(prefix) for prefix in ((OUT, IN) if flags & _DIRECTED else (OUT,))}
    if is_read:
        _check_structure(file, sides, count, bool(flags & _MIRRORED), full, threads)
    ids = load_ids(file)
    if is_read and (fault := ids.fault(full)) is not None:
        raise file.damaged(f"in the ids* sections, {fault}")
    if flags & _REORDERED:
        ids = ReorderedIds(ids, permutation := _load_permutation(file, n))
        if is_read and (fault := permutation.fault(threads)) is not None:
            raise file.damaged(f"in the order.* sections, {fault}")
    elif "order.ranks" in file.sections:
        raise file.damaged("it has an order of rows, and its header says that it has none")
    extent = WeightRange(low, high, bool(flags & _INTEGRAL))
    _check_weights(file, sides[OUT], extent, full)
    mirrored, long_rows = bool(flags & _MIRRORED), None if rows == _UNSAID else rows == _LONG_ROWS
    return Contents(
        ids, sides[OUT], sides.get(IN), mirrored, extent, Report(*report), None, long_rows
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


def load_ids(file: Container) -> Ids:
    """By rank. It reads none of them."""
    n, *_, kind, first = facts_of(file)[:7]
    if kind == _CONSECUTIVE:
        return IntegerIds(n, first)
    if kind == _INTEGERS:
        values = file.array("ids", n, "i8", "u8")
        return IntegerIds(n, values=values if n else None)
    offsets = file.array("ids.offsets", n + 1, "i8")
    return StringIds(offsets, file.array("ids.text", None, "u1"))


def _load_permutation(file: Container, n: int) -> Permutation:
    if file.version < 2:
        raise file.damaged("its header says that it is reordered, which version 1 cannot be")
    ranks, rows = (file.array(key, words_for(n), "u8") for key in ("order.ranks", "order.rows"))
    return Permutation(n, ranks, rows)
