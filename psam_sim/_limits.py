"""The model's limits on small memory, and assertions on a measured cost."""

from collections.abc import Mapping
from typing import Any

from sage import SageError
from sage._arguments import byte_count
from sage.algorithms._declaration import BUDGET, FILTER_BUDGET

from ._cost import Cost

_LINES_NAMED = 3


class BoundError(SageError, AssertionError):
    """The error raised when a measured cost exceeds its bound, or could not be fully counted.

    It is an `AssertionError`, so a test framework reports it as a failed test. The message names
    the lines of source that cost the most.
    """


def small_memory_bytes(limit: int | str, n: int, arcs: int, threads: int) -> int:
    """The bytes that a limit stands for.

    "strict" is O(n) words: 64 n bytes, n / 8 for each thread, and 16 KiB + 4 KiB a thread that do
    not grow. "relaxed" is O(n + m / log n) words: 0.3 bytes more for each arc.
    """
    if limit not in ("strict", "relaxed"):
        return byte_count('small_memory, if not "strict" or "relaxed",', limit)
    fixed = 4096 * (4 + threads)
    return BUDGET * n + threads * n // 8 + fixed + int(FILTER_BUDGET * arcs) * (limit == "relaxed")


def assert_no_large_writes(cost: Cost[Any]) -> None:
    """Check that a call never wrote to large memory, the slow-to-write tier that holds the graph.

    Parameters
    ----------
    cost : Cost
        The value that `measure` returned.

    Raises
    ------
    BoundError
        If the call wrote to large memory, or did something that could not be counted.
    """
    if cost.large_writes:
        parts = ", ".join(name for name, part in cost.primitives.items() if part.large_writes)
        where = _where({line: counts.large_writes for line, counts in cost.lines.items()})
        raise BoundError(f"{cost.large_writes:,} writes to large memory, in: {parts}{where}")
    _require_attributed(cost)


def assert_small_memory(cost: Cost[Any], limit: int | str = "strict") -> None:
    """Check that a call's peak use of small memory, which stands for DRAM, is within a limit.

    Parameters
    ----------
    cost : Cost
        The value that `measure` returned.
    limit : {"strict", "relaxed"}, int or str, default "strict"
        For a graph of n vertices, "strict" allows 64 n bytes and 16 KiB, plus n / 8 bytes and 4 KiB
        for each thread. "relaxed" also allows 0.3 bytes for each arc (one direction of an edge).
        Any other limit is a number of bytes, or a size such as "2G".

    Raises
    ------
    BoundError
        If the peak exceeds the limit, or the call did something that could not be counted.
    """
    allowed = small_memory_bytes(limit, cost.n, cost.arcs, cost.threads)
    if not cost.small_peak_bytes <= allowed:
        what = "the peak of small memory, in bytes,"
        raise _above(what, cost.small_peak_bytes, allowed, outside_the_arena(cost))
    _require_attributed(cost)


def outside_the_arena(cost: Cost[Any]) -> str:
    """A clause for a message, naming the lines that wrote much memory outside the arena."""
    least = cost.small_peak_bytes / 100
    written = {line: int(row[-1]) for line, row in cost._by_line.items() if row[-1] > least}
    return _where(written, "bytes outside the arena were written at")


def assert_work(cost: Cost[Any], bound: float, omega: float = 4) -> None:
    """Check that a call's work, the total cost of its memory accesses, is within a bound.

    Parameters
    ----------
    cost : Cost
        The value that `measure` returned.
    bound : float
        The most work that is allowed, such as ``10 * g.arcs``.
    omega : float, default 4
        The cost of a write to large memory, the tier that holds the graph. Any other access costs
        1.

    Raises
    ------
    BoundError
        If the work exceeds the bound, or the call did something that could not be counted.
    """
    if not cost.work(omega) <= bound:
        where = _where({line: counts.work(omega) for line, counts in cost.lines.items()})
        raise _above(f"the work at omega={omega}", cost.work(omega), bound, where)
    _require_attributed(cost)


def assert_depth(cost: Cost[Any], bound: float) -> None:
    """Check that a call's depth is within a bound.

    The depth is the length of the longest chain of memory accesses that must follow one another,
    however many threads there are.

    Parameters
    ----------
    cost : Cost
        The value that `measure` returned.
    bound : float
        The greatest depth that is allowed, in accesses.

    Raises
    ------
    BoundError
        If the depth exceeds the bound, or the call did something that could not be counted.
    """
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
