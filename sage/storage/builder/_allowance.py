"""Keeping work that allocates outside the engine within `memory_limit=` or the free memory."""

import mmap
from pathlib import Path

from ..._arguments import Size, limit_bytes
from ..._errors import OutOfMemoryError
from ..placement import _topology

_SURELY_FREE = 1 << 26  # less than this is not worth asking the system about


def _private_bytes() -> int:
    _, resident, shared, *_ = Path("/proc/self/statm").read_text().split()
    return (int(resident) - int(shared)) * mmap.PAGESIZE


class Allowance:
    """Counts the growth of the process's private memory since it was made."""

    def __init__(self, memory_limit: Size) -> None:
        self.limit = limit_bytes(memory_limit)
        self._before = 0 if self.limit is None else _private_bytes()

    def left(self) -> int | None:
        return None if self.limit is None else self.limit - max(0, _private_bytes() - self._before)

    def require(self, size: int, what: str) -> None:
        """Raise OutOfMemoryError unless `size` more bytes can be taken."""
        if (left := self.left()) is not None:
            if size > left:
                assert self.limit is not None
                raise OutOfMemoryError(
                    f"{what} would take {self.limit - left + size:,} bytes in all, "
                    f"and the limit is {self.limit:,}; raise memory_limit= (--memory-limit)"
                )
        elif size > _SURELY_FREE and size > (free := _topology.available_bytes()):
            raise OutOfMemoryError(
                f"{what} would take {size:,} bytes, and {free:,} are free; free some memory, "
                "or use a machine that has more"
            )


def require_within(memory_limit: Size, size: int, what: str) -> None:
    """Check an estimated `size` against the limit. Without a limit, an estimate refuses nothing."""
    if memory_limit is not None:
        Allowance(memory_limit).require(size, what)
