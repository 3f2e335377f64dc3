"""Watching a user's kernel for what the hooks cannot see: the work of Python and NumPy."""

import gc
import resource
import tracemalloc
from collections.abc import Iterator
from contextlib import contextmanager

# A kernel is allowed this much of each, for handling its arguments, its result and its progress.
_PYTHON_BYTES = 1 << 14
_FILE_BYTES = 1 << 16
_GIL_SECONDS = 0.05

_SECONDS_A_VERTEX = 1e-7  # This allows for a few passes of NumPy over its result.
_SECONDS_AN_ACCESS = 1e-7  # The meter itself takes less than this for an access with the GIL held.
_SECTOR = 512


def _written_bytes() -> int:
    return _SECTOR * resource.getrusage(resource.RUSAGE_THREAD).ru_oublock


class Watch:
    """One measurement's watch on Python. `peak` and `written` are the last kernel's bytes."""

    def __init__(self) -> None:
        self.peak = self.written = 0
        self._started = False
        self._kept = self._base = self._before = 0

    @contextmanager
    def kernel(self) -> Iterator[None]:
        """Watch one kernel. Garbage collection is put off, or the kernel would be charged."""
        if not tracemalloc.is_tracing():
            self._started = True
            tracemalloc.start()
        collects = gc.isenabled()
        gc.disable()
        tracemalloc.reset_peak()
        self._before = tracemalloc.get_traced_memory()[0]
        self._base = self._base or self._before
        self._kept = max(0, min(self._kept, self._before - self._base))
        self.written = -_written_bytes()
        try:
            yield
        finally:
            if collects:
                gc.enable()

    def note(self) -> None:
        """Record what the kernel allocated and wrote. Call it as soon as the kernel returns."""
        now, most = tracemalloc.get_traced_memory()
        peak = self._kept + most - self._before
        self.peak = peak if peak > _PYTHON_BYTES else 0
        self._kept += now - self._before if now - self._before > _PYTHON_BYTES // 16 else 0
        self.written += _written_bytes()

    def unattributed(
        self, gil_seconds: float, accesses: int, large_writes: int, n: int
    ) -> list[str]:
        found = []
        if gil_seconds > _GIL_SECONDS + _SECONDS_A_VERTEX * n + _SECONDS_AN_ACCESS * accesses:
            found.append(
                f"it held the GIL for {gil_seconds:.2f} s, in Python or in a library, "
                "whose accesses the meter cannot see"
            )
        if self.written > _FILE_BYTES and not large_writes:
            found.append(f"Python or a library wrote {self.written:,} bytes to files for it")
        return found

    def close(self) -> None:
        if self._started:
            tracemalloc.stop()
