"""The model's small memory, with its constants, and assertions on a cost."""

from collections.abc import Mapping
from typing import Any

from sage import SageError
from sage._arguments import byte_count

from ._cost import Cost

_LINES_NAMED = 3


class BoundError(SageError, AssertionError):
    """A measured cost that passes its bound."""


def small_memory_bytes(limit: int | str, n: int, arcs: int, threads: int) -> int:
    """The bytes that a limit stands for.

    "strict" is O(n) words: 64 n bytes, n / 8 for each thread, and 16 KiB + 4 KiB a thread that do
    not grow. "relaxed" is O(n + m / log n) words: 0.3 bytes more for each arc.
    """
    if limit not in ("strict", "relaxed"):
        return byte_count('small_memory, if not "strict" or "relaxed",', limit)
    fixed = 4096 * (4 + threads)
    return 64 * n + threads * n // 8 + fixed + (3 * arcs // 10 if limit == "relaxed" else 0)


def assert_no_large_writes(cost: Cost[Any]) -> None:
    """Raise `BoundError`, an AssertionError, if the call wrote to large memory."""
    if cost.large_writes:
        parts = ", ".join(name for name, part in cost.primitives.items() if part.large_writes)
        where = _where({line: counts.large_writes for line, counts in cost.lines.items()})
        raise BoundError(f"{cost.large_writes:,} writes to large memory, in: {parts}{where}")
    _require_attributed(cost)


def assert_small_memory(cost: Cost[Any], limit: int | str = "strict") -> None:
    """The peak is within "strict", "relaxed", or a number of bytes."""
    allowed = small_memory_bytes(limit, cost.n, cost.arcs, cost.threads)
    if not cost.small_peak_bytes <= allowed:
        what = "the peak of small memory, in bytes,"
        raise _above(what, cost.small_peak_bytes, allowed, outside_the_arena(cost))
    _require_attributed(cost)


def outside_the_arena(cost: Cost[Any]) -> str:
    """The lines that wrote much of the peak, to memory that the arena did not give them."""
    least = cost.small_peak_bytes / 100
    written = {line: int(row[-1]) for line, row in cost._by_line.items() if row[-1] > least}
    return _where(written, "bytes outside the arena were written at")


def assert_work(cost: Cost[Any], bound: float, omega: float = 4) -> None:
    """The work, with a write to large memory costing `omega`, is at most `bound`."""
    if not cost.work(omega) <= bound:
        where = _where({line: counts.work(omega) for line, counts in cost.lines.items()})
        raise _above(f"the work at omega={omega}", cost.work(omega), bound, where)
    _require_attributed(cost)


def assert_depth(cost: Cost[Any], bound: float) -> None:
    """The depth is at most `bound`."""
    if not cost.depth <= bound:
        loops = {line: counts.depth for line, counts in cost.lines.items()}
        where = _where(loops | {"serial code": cost.depth - sum(loops.values())})
        raise _above("the depth", cost.depth, bound, where)
    _require_attributed(cost)


def _where(amounts: Mapping[str, float], lead: str = "most of it at") -> str:
    largest = sorted(filter(amounts.get, amounts), key=lambda line: -amounts[line])[:_LINES_NAMED]
    named = ", ".join(f"{line} ({amounts[line]:,.0f})" for line in largest)
    return f"; {lead} {named}" if named else ""


def _above(what: str, measured: float, bound: float, where: str) -> BoundError:
    return BoundError(f"{what} is {measured:,.0f}, above its bound of {bound:,.0f}{where}")


def _require_attributed(cost: Cost[Any]) -> None:
    if cost.unattributed:
        raise BoundError(f"the count is not complete: {'; '.join(cost.unattributed)}")
