"""Saying which section and which vertices a damaged block belongs to."""

import bisect
import mmap
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._errors import FormatError
from ...engine.cache.sums import BLOCK
from ...engine.threads.parallel import guarded
from ._code import GROUP
from ._container import SUMS, Container
from ._sgr import facts_of, load_ids

_ADVICE = "copy the file again, or convert its source again"


def describe(name: str, mapping: mmap.mmap, offset: int) -> FormatError:
    """The error for the block at this offset. The index that it consults may be damaged too."""
    file = Container(np.frombuffer(mapping, np.uint8), name)
    starts = {section.offset: key for key, section in file.sections.items() if section.size}
    key = starts[max(start for start in starts if start <= offset)]
    at, n = offset - file.sections[key].offset, facts_of(file).n
    first, last = (min(max(row, 0), n - 1) for row in _rows(file, key, n, at, at + BLOCK - 1))
    where = f"the vertices in rows {first:,} to {last:,}"
    if key.startswith("ids") or key == "order.rows":
        where = f"the vertices in places {first:,} to {last:,} among the sorted ids"
    elif "order.ranks" not in file.sections:
        with suppress(FormatError):
            ids = load_ids(file).at(np.array([first, last])).tolist()
            where = f"the vertices from {ids[0]!r} to {ids[1]!r} (rows {first:,} to {last:,})"
    cause = f"section {key!r} fails its checksum at byte {offset:,} of the file"
    if not file.is_sound(SUMS):
        cause = f"section {SUMS!r} fails its checksum, so section {key!r} cannot be checked"
    return file.damaged(f"{cause}. That affects {where}; {_ADVICE}")


def _rows(file: Container, key: str, n: int, first: int, last: int) -> tuple[int, int]:
    """The first and the last row that may depend on these bytes of a section."""
    side, _, kind = key.rpartition(".")
    size = int(file.sections[key].type[1])

    def section(kind: str) -> NDArray[Any]:
        return file.sections[f"{side}.{kind}"].of(file.data)

    if kind in ("offsets", "ids"):
        return first // size - (kind == "offsets"), last // size
    if side == "order":
        bits = max(n - 1, 1).bit_length()
        return 8 * first // bits, (8 * last + 7) // bits
    if kind == "entries":
        size = len(section(kind)) // (n + 1)
        return first // size - 1, last // size
    if f"{side}.offsets" in file.sections:
        return _holding(section("offsets"), first // size, last // size)
    groups = section("anchors").reshape(-1, 3)[: n // GROUP + 2]
    if kind != "anchors":
        low, high = _holding(groups[:, int(kind == "weights")], first // size, last // size)
    elif (first := first // groups.strides[0]) < len(groups):
        low, high = first - 1, last // groups.strides[0]
        low = 0 if high >= len(groups) else low  # It reaches into the anchors of the far rows.
    else:
        low, high = _holding(groups[:, 2], first, last // groups.strides[0])
    return low * GROUP, (high + 1) * GROUP - 1


def _holding(starts: NDArray[Any], first: int, last: int) -> tuple[int, int]:
    """The rows or groups that two places lie in. NumPy's own search would copy a column."""
    low, high = (guarded(bisect.bisect_right, starts, place) - 1 for place in (first, last))
    return low, high
