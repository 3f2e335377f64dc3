"""Calling a kernel. The cost model takes calls over by setting `runner`."""

import resource
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple, TypeAlias, TypedDict, TypeVar

from .._arguments import Size, integer, limit_bytes
from .._errors import InputError, out_of_memory
from .layouts.adjacency import Adjacency
from .memory import Arena
from .threads.parallel import Team, guarded, read_mapped

MAX_THREADS = 1024
_SECTOR = 512  # the unit in which Linux counts a process's reads

T = TypeVar("T")
Progress: TypeAlias = Callable[[int, int], object]
Runner: TypeAlias = Callable[
    [Callable[..., Any], tuple[Any, ...], int | None, Progress | None], tuple[Any, int]
]


class Options(TypedDict, total=False):
    """The keyword arguments that every algorithm takes. `help(sage)` describes them."""

    threads: int | None
    progress: Progress | None
    memory_limit: Size


class Usage(NamedTuple):
    seconds: float
    peak_bytes: int
    graphs: tuple[object, ...] = ()  # keeps them mapped for the result's sake, even if closed
    bytes_read: int = 0


byte_limit: ContextVar[int | None] = ContextVar("byte_limit", default=None)
_held: ContextVar[int] = ContextVar("held", default=0)


@contextmanager
def holding(size: int, what: str, options: Options) -> Iterator[None]:
    """Count arrays that NumPy makes towards the limit and the peak of the calls within."""
    limit, held = limit_bytes(options.get("memory_limit")), _held.get()
    if limit is not None and size and held + size > limit:
        raise out_of_memory(size, what, held, limit)
    token = _held.set(held + size)
    try:
        yield
    finally:
        _held.reset(token)


def bytes_read() -> int:
    """What this process has had read from storage so far."""
    return _SECTOR * resource.getrusage(resource.RUSAGE_SELF).ru_inblock


def held_by(arguments: tuple[Any, ...]) -> tuple[object, ...]:
    """What keeps the arrays of each graph among the arguments alive."""
    return tuple(each._hold() for each in arguments if hasattr(each, "_hold"))


def sockets_of(arguments: tuple[Any, ...]) -> Sequence[frozenset[int]]:
    """The CPUs of each socket, if a graph among the arguments has replicas."""
    for argument in arguments:
        sockets: Sequence[frozenset[int]] = getattr(argument, "_sockets", ())
        if sockets:
            return sockets
    return ()


def _run_guarded(kernel: Callable[..., T], arguments: tuple[Any, ...]) -> T:
    """Call the kernel, and raise FileError if a graph's file cannot be read."""
    for argument in arguments:
        if isinstance(adjacency := getattr(argument, "_adjacency", argument), Adjacency):
            return read_mapped(adjacency.arrays[0], kernel, *arguments)
    return guarded(kernel, *arguments)


def run_natively(
    kernel: Callable[..., T],
    arguments: tuple[Any, ...],
    threads: int | None,
    progress: Progress | None,
) -> tuple[T, int]:
    """Run a kernel in the normal build, and return its value and its peak memory."""
    arena = Arena(byte_limit.get(), held=_held.get())
    token = _held.set(0)  # A callback may make calls of its own.
    try:
        with Team(threads, progress, sockets_of(arguments)), arena:
            return _run_guarded(kernel, arguments), arena.peak_bytes
    finally:
        _held.reset(token)


def natively(
    kernel: Callable[..., T], *arguments: Any, threads: int | None = None, limit: int | None = None
) -> T:
    """Call a kernel that the cost model must never count, such as one that builds a file."""
    return _limited(run_natively, kernel, arguments, threads, None, limit)[0]


runner: ContextVar[Runner] = ContextVar("runner", default=run_natively)


def check_options(
    threads: int | None = None, progress: Progress | None = None, memory_limit: Size = None
) -> None:
    limit_bytes(memory_limit)
    if threads is not None:
        integer("threads", threads, 1, MAX_THREADS)
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function of (done, total), not {progress!r}")


def _limited(
    run: Runner,
    kernel: Callable[..., T],
    arguments: tuple[Any, ...],
    threads: int | None,
    progress: Progress | None,
    limit: int | None,
) -> tuple[T, Usage]:
    graphs = held_by(arguments)
    token = byte_limit.set(limit)
    read_before = bytes_read()
    start = time.perf_counter()
    try:
        value, peak_bytes = run(kernel, arguments, threads, progress)
    finally:
        byte_limit.reset(token)
    return value, Usage(time.perf_counter() - start, peak_bytes, graphs, bytes_read() - read_before)


def call(
    kernel: Callable[..., T],
    *arguments: Any,
    threads: int | None = None,
    progress: Progress | None = None,
    memory_limit: Size = None,
) -> tuple[T, Usage]:
    """Call an algorithm's kernel, in the counted build if the cost model is measuring."""
    check_options(threads, progress)
    return _limited(runner.get(), kernel, arguments, threads, progress, limit_bytes(memory_limit))
