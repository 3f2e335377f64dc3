"""Sharing many sources among the workers of an executor, which each map the graph's file."""

import functools
import itertools
import os
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from .._arguments import integer
from .._errors import InputError
from ..engine._call import Options, Progress, Usage, bytes_read, call, check_options, held_by
from ..graph import Graph, Id, _reopen, require_graph

_T = TypeVar("_T")
Task: TypeAlias = Callable[[Graph, NDArray[np.uint32]], _T]

_BATCHES = 4  # for each worker, so that a slow one holds up little
_IN_FLIGHT = 2  # for each worker, which bounds the partial results that wait to be folded


def _run(task: Task[_T], where: Graph | tuple[Any, ...], rows: NDArray[np.uint32]) -> _T:
    return task(where if isinstance(where, Graph) else _reopen(*where), rows)


def _submitter(executor: Any) -> tuple[Any, int]:
    """Something with `submit`, and its number of workers."""
    if hasattr(executor, "get_executor"):  # a Dask client, which runs a lost worker's tasks again
        return executor.get_executor(pure=False), max(1, sum(executor.nthreads().values()))
    if not hasattr(executor, "submit"):
        raise InputError(
            "executor must be a concurrent.futures executor or a Dask client, "
            f"not {type(executor).__name__}"
        )
    return executor, getattr(executor, "_max_workers", None) or os.cpu_count() or 1


def _reference(g: Graph, executor: Any) -> Graph | tuple[Any, ...]:
    if isinstance(executor, ThreadPoolExecutor):
        return g
    if g.path is None:
        raise InputError(
            "workers map the graph's .sgr file, and this graph has none; "
            "save it where they can read it, and open that"
        )
    return g._reference()


def fan_out(
    task: Task[_T],
    g: Graph,
    rows: NDArray[np.uint32],
    executor: Any,
    progress: Progress | None,
    size: int | None = None,
    multiple: int = 1,
) -> Iterator[tuple[slice, _T]]:
    """Run `task` on batches of the rows, and yield each batch's place and value as it ends."""
    pool, workers = _submitter(executor)
    where = _reference(g, executor)
    size = size or multiple * max(1, -(-len(rows) // (_BATCHES * workers * multiple)))
    cuts = (slice(first, first + size) for first in range(0, len(rows), size))
    running: dict[Future[_T], slice] = {}
    done = 0
    try:
        while True:
            for cut in itertools.islice(cuts, _IN_FLIGHT * workers - len(running)):
                running[pool.submit(_run, task, where, rows[cut])] = cut
            if not running:
                return
            future = wait(running, return_when=FIRST_COMPLETED).done.pop()
            cut = running.pop(future)
            yield cut, future.result()
            done += len(rows[cut])
            if progress is not None:
                progress(done, len(rows))
    finally:
        for future in running:
            future.cancel()


def _call_kernel(
    kernel: Callable[..., _T], rest: tuple[Any, ...], options: Options, g: Graph, rows: Any
) -> tuple[_T, int, int]:
    value, usage = call(kernel, g, rows, *rest, **options)
    return value, usage.peak_bytes, usage.bytes_read


def fold_kernel(
    kernel: Callable[..., _T],
    arguments: tuple[Any, ...],
    take: Callable[[slice, _T], object],
    executor: Any,
    options: Options,
    multiple: int = 1,
) -> Usage:
    """Call kernel(g, rows, ...) on the workers, and `take` each part. The peak is a worker's."""
    g, rows, *rest = arguments
    task = functools.partial(_call_kernel, kernel, tuple(rest), {**options, "progress": None})
    return fold_parts(task, g, rows, take, executor, options, multiple)


def fold_parts(
    task: Callable[..., tuple[_T, int, int]],
    g: Graph,
    rows: Any,
    take: Callable[[slice, _T], object],
    executor: Any,
    options: Options,
    multiple: int = 1,
) -> Usage:
    """The same for task(g, rows), which also returns its peak and the bytes that it read."""
    check_options(**options)
    start = time.perf_counter()
    peak = 0
    read_by_workers = 0
    read_before = bytes_read()
    graphs = held_by((g,))
    for cut, (part, used, read) in fan_out(
        task, g, rows, executor, options.get("progress"), multiple=multiple
    ):
        take(cut, part)
        peak = max(peak, used)
        read_by_workers += read
    if isinstance(executor, ThreadPoolExecutor):  # whose calls each count the others' reads too
        read_by_workers = bytes_read() - read_before
    return Usage(time.perf_counter() - start, peak, graphs, read_by_workers)


def _apply(
    function: Callable[[Graph, Any], Any],
    fold: Callable[[Any, Any], Any] | None,
    g: Graph,
    rows: NDArray[np.uint32],
) -> Any:
    values = (function(g, source) for source in g.ids_at(rows).tolist())
    return list(values) if fold is None else functools.reduce(fold, values)


def map_sources(
    function: Callable[[Graph, Any], Any],
    g: Graph,
    sources: Id | Iterable[Id],
    fold: Callable[[Any, Any], Any] | None = None,
    *,
    executor: Any = None,
    batch_size: int | None = None,
    progress: Progress | None = None,
) -> Any:
    """Call `function(g, source)` for each source, here or on an executor's workers.

    Returns the values as a list, in the order of the sources; or with `fold`, as one value.

    Parameters
    ----------
    fold : callable, optional
        Combines two values. Workers fold their own, and theirs are folded as they arrive, so it
        must not depend on order or grouping. It needs at least one source.
    executor : concurrent.futures.Executor or dask.distributed.Client, optional
        Each worker maps `g.path`, and refuses another file by that name. Only sources and values
        travel, and they and the functions must pickle.
    batch_size : int, optional
        Sources in a task. By default there are four tasks for each worker.

    Examples
    --------
    >>> from sage import bfs
    >>> g = Graph.from_edges(["a", "b", "x"], ["b", "c", "y"])
    >>> map_sources(lambda g, source: bfs(g, source).reached, g, ["a", "x"])
    [3, 2]
    >>> map_sources(lambda g, source: bfs(g, source).reached, g, g.ids, fold=max)
    3
    """
    require_graph(g)
    check_options(None, progress)
    rows = g.rows(sources)
    task = functools.partial(_apply, function, fold)
    size = None if batch_size is None else integer("batch_size", batch_size, 1)
    if fold is not None and not len(rows):
        raise InputError("there is nothing to fold, as there are no sources")
    if executor is None:
        parts = _one_by_one(task, g, rows, progress)
    else:
        parts = fan_out(task, g, rows, executor, progress, size)
    if fold is not None:
        return functools.reduce(fold, (value for _, value in parts))
    values: list[Any] = [None] * len(rows)
    for cut, part in parts:
        values[cut] = part
    return values


def _one_by_one(
    task: Task[_T], g: Graph, rows: NDArray[np.uint32], progress: Progress | None
) -> Iterator[tuple[slice, _T]]:
    for i in range(len(rows)):
        yield slice(i, i + 1), task(g, rows[i : i + 1])
        if progress is not None:
            progress(i + 1, len(rows))
