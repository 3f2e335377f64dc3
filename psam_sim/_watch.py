"""Watching a user's code for what the hooks cannot see: the work of Python and NumPy."""

import gc
import resource
import threading
import time
import tracemalloc
from collections.abc import Iterator
from contextlib import contextmanager

# A kernel is allowed this much of each, for handling its arguments, its result and its progress.
_PYTHON_BYTES = 1 << 14
_FILE_BYTES = 1 << 16
_GIL_SECONDS = 0.05

_SECONDS_A_VERTEX = 1e-7  # This allows for a few passes of NumPy over its result.
_SECONDS_AN_ACCESS = 1e-7  # The meter itself takes less than this for an access with the GIL held.
_SECONDS_A_KERNEL = 0.005  # for the Python code that calls it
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


class Stopwatch:
    """This thread's processor time outside the kernels, less that of garbage collection."""

    def __init__(self) -> None:
        self.seconds, self._pauses = 0.0, 1

    def _pause(self, step: int) -> None:
        if 0 in (self._pauses, self._pauses + step):
            self.seconds += step * time.thread_time()
        self._pauses += step

    def _collects(self, phase: str, _: object) -> None:
        if threading.get_ident() == self._thread:
            self._pause(1 if phase == "start" else -1)

    def __enter__(self) -> None:
        self._thread = threading.get_ident()
        self._pause(-1)
        gc.callbacks.append(self._collects)

    def __exit__(self, *_: object) -> None:
        gc.callbacks.remove(self._collects)
        self._pause(1)

    @contextmanager
    def paused(self) -> Iterator[None]:
        self._pause(1)
        try:
            yield
        finally:
            self._pause(-1)

    def unattributed(self, kernels: int, n: int) -> list[str]:
        if self.seconds <= _GIL_SECONDS + kernels * (_SECONDS_A_KERNEL + _SECONDS_A_VERTEX * n):
            return []
        return [
            f"it spent {self.seconds:.2f} s outside its kernels, in Python or in a library, "
            "whose accesses the meter cannot see"
        ]
