"""The model's small memory, with its constants, and assertions on a cost."""

from typing import Any

from sage import SageError
from sage._arguments import byte_count

from ._cost import Cost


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
        where = ", ".join(name for name, part in cost.primitives.items() if part.large_writes)
        raise BoundError(f"{cost.large_writes:,} writes to large memory, in: {where}")


def assert_small_memory(cost: Cost[Any], limit: int | str = "strict") -> None:
    """The peak is within "strict", "relaxed", or a number of bytes."""
    allowed = small_memory_bytes(limit, cost.n, cost.arcs, cost.threads)
    _at_most("the peak of small memory, in bytes,", cost.small_peak_bytes, allowed)


def assert_work(cost: Cost[Any], bound: float, omega: float = 4) -> None:
    _at_most(f"the work at omega={omega}", cost.work(omega), bound)


def assert_depth(cost: Cost[Any], bound: float) -> None:
    _at_most("the depth", cost.depth, bound)


def _at_most(what: str, measured: float, bound: float) -> None:
    if not measured <= bound:
        raise BoundError(f"{what} is {measured:,.0f}, above its bound of {bound:,.0f}")
