"""Running a call on the counted copy of the engine."""

import importlib
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, ParamSpec, TypeVar

from sage import Graph, InputError
from sage._arguments import real
from sage.engine._call import Progress, runner, sockets_of

from . import _meter

_P = ParamSpec("_P")
_T = TypeVar("_T")

_PLAIN, _COUNTED = "sage.engine.", "psam_sim._engine."
_lock = threading.Lock()  # the meter is one for the process
_state = threading.local()


@dataclass(frozen=True)
class Cost(Generic[_T]):
    """What a call cost. Large memory is the graph's arrays; small memory is all else.

    Attributes
    ----------
    result
        What the call returned.
    large_reads, large_writes, small_reads, small_writes : int
        Accesses of up to 8 bytes. An atomic update is one read and one write.
    depth : int
        Accesses on the longest path; a parallel loop costs log2(count) and its deepest iteration.
    small_peak_bytes : int
        The most that the engine had allocated at once.
    """

    result: _T
    large_reads: int
    large_writes: int
    small_reads: int
    small_writes: int
    depth: int
    small_peak_bytes: int

    def work(self, omega: float = 4) -> float:
        """All accesses, with a write to large memory costing `omega` and any other 1."""
        real("omega", omega, 1, float("inf"), "[)")
        return self.large_reads + self.small_reads + self.small_writes + omega * self.large_writes


def measure(function: Callable[_P, _T], /, *args: _P.args, **kwargs: _P.kwargs) -> Cost[_T]:
    """Call `function`, counting every Sage kernel that it runs on this thread.

    Over several kernels the counts add up, and the peak is the highest. A measurement on another
    thread waits for this one.

    >>> import sage
    >>> cost = measure(sage.bfs, sage.generate.grid(20), 0)
    >>> cost.result.reached, cost.large_writes
    (400, 0)
    """
    if getattr(_state, "measuring", False):
        raise InputError("a measurement cannot run inside another")
    calls: list[tuple[tuple[int, ...], int]] = []

    def run_counted(
        kernel: Callable[..., Any],
        arguments: tuple[Any, ...],
        threads: int | None,
        progress: Progress | None,
    ) -> tuple[Any, int]:
        graphs = [argument for argument in arguments if isinstance(argument, Graph)]
        regions = {region for g in graphs for region in g._regions()}
        team, arena = (
            _twin("parallel").Team(threads, progress, sockets_of(arguments)),
            _twin("memory").Arena(),
        )
        with team, arena:
            value, counts = _meter.count(_counted(kernel), arguments, list(regions))
        calls.append((counts, arena.peak_bytes))
        return value, arena.peak_bytes

    with _lock:
        token, _state.measuring = runner.set(run_counted), True
        try:
            result = function(*args, **kwargs)
        finally:
            runner.reset(token)
            _state.measuring = False
    if not calls:
        raise InputError(f"{getattr(function, '__name__', function)} ran no kernel to measure")
    totals = map(sum, zip(*(counts for counts, _ in calls), strict=True))
    return Cost(result, *totals, small_peak_bytes=max(peak for _, peak in calls))  # type: ignore[misc]


def _twin(module: str) -> Any:
    return importlib.import_module(_COUNTED + module)


def _counted(kernel: Callable[..., Any]) -> Any:
    if kernel.__module__.startswith(_COUNTED):
        return kernel
    if not kernel.__module__.startswith(_PLAIN):
        raise InputError(f"{kernel.__module__}.{kernel.__name__} has no counted build")
    return getattr(_twin(kernel.__module__.removeprefix(_PLAIN)), kernel.__name__)
