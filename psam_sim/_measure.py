"""Measuring a call."""

import inspect
import threading
import warnings
from collections.abc import Callable
from typing import Any, TypeVar

import sage
from sage import InputError, OutOfMemoryError
from sage._arguments import Size, choice, integer
from sage.engine._call import MAX_THREADS, runner

from . import _meter
from ._blocks import cache_for
from ._cost import Cost
from ._limits import outside_the_arena
from ._run import Run
from ._speedup import Loops

_T = TypeVar("_T")

_lock = threading.Lock()  # the meter is one for the process
_state = threading.local()


def measure(
    function: Callable[..., _T],
    /,
    *args: Any,
    small_memory: int | str | None = None,
    spill: bool = False,
    model: str = "psam",
    block: int | None = None,
    cache: Size = None,
    schedule: int | str | None = None,
    pieces: bool = False,
    **kwargs: Any,
) -> Cost[_T]:
    """Call a function, and count the memory accesses of every kernel that it runs.

    A kernel is the compiled function that does an algorithm's work. Each one that the function
    starts from this thread runs on a second build of the engine, which counts every access. The
    graph counts as *large memory*, the big tier that is slow to write. Everything else counts as
    *small memory*, which stands for DRAM.

    If the function runs several kernels, their counts are added, and the peak of small memory
    includes the results that are still held. A counted call is many times slower than a plain one.
    Only one measurement runs at a time, so one on another thread waits its turn.

    Parameters
    ----------
    function : callable
        An algorithm such as `sage.bfs`, any function that calls algorithms, or a kernel of your own
        that has a counted build (see `counted_extension`).
    *args
        The positional arguments for `function`.
    small_memory : {"strict", "relaxed"}, int or str, optional
        A limit on small memory. "strict" allows about 64 bytes for each vertex, and "relaxed" also
        allows 0.3 bytes for each arc (one direction of an edge); `assert_small_memory` has the
        details. Any other limit is a number of bytes, or a size such as "2G". By default there is
        no limit.
    spill : bool, default False
        Whether an allocation that would exceed `small_memory` goes to large memory. Otherwise it
        raises an error.
    model : {"psam", "large", "memory-mode"}, default "psam"
        Where the data lies. With "psam", the graph is in large memory and the rest is in small
        memory. With "large", everything is in large memory. With "memory-mode", everything is in
        large memory behind a direct-mapped cache of `small_memory` bytes, as in the Memory Mode of
        Intel's Optane.
    block : {64, 256, 4096}, optional
        If this is given, the blocks of this many bytes that move between large memory and a
        simulated cache are counted too, in `Cost.transfers`. The sizes are those of a cache line,
        of Optane's unit, and of a page of an SSD.
    cache : int or str, optional
        The size of that cache, in bytes or as a size such as "64K". By default it is 8 MiB. It
        needs `block`.
    schedule : int or "in order", optional
        The iterations of each parallel loop run in a shuffled order, so that none gains from
        following its neighbour. An integer is the seed of that shuffle, and "in order" turns it
        off. The default is 0, or "in order" if a cache is simulated.
    pieces : bool, default False
        By default each iteration of a loop is a task, which gives the depth that the model speaks
        of. If this is true, the count follows the normal build's own branches and rounds, and its
        loops are cut into the pieces that `threads` threads would get, however few cores this
        machine has. `Cost.speedup` then models the speed-up.
    **kwargs
        The keyword arguments for `function`. If it is a Python function with a parameter named
        `block`, `cache`, `schedule` or `pieces`, that argument goes to it and not to `measure`. If
        it does not take `threads`, that is the default for the algorithms that it calls.

    Returns
    -------
    Cost
        The counts, with the function's own return value in `Cost.result`.

    Raises
    ------
    sage.OutOfMemoryError
        If the call exceeds `small_memory`. The message names the allocation.
    sage.InputError
        If the function runs no kernel, or is called inside another measurement.

    Warns
    -----
    RuntimeWarning
        If the call did something that could not be counted. See `Cost.unattributed`.

    Examples
    --------
    >>> cost = measure(sage.bfs, sage.generate.grid(20), 0, small_memory="strict")
    >>> cost.result.reached, cost.large_writes, len(cost.rounds)
    (400, 0, 39)
    """
    choice("model", model, ("psam", "large", "memory-mode"))
    block, cache, schedule = (
        _unless_taken(function, "block", block, kwargs),
        _unless_taken(function, "cache", cache, kwargs),
        _unless_taken(function, "schedule", schedule, kwargs),
    )
    pieces = bool(pieces and _unless_taken(function, "pieces", pieces, kwargs))
    if pieces and schedule not in (None, "in order"):
        raise InputError("pieces=True runs each piece in order, so it takes no schedule=")
    if block is None and cache is not None:
        raise InputError("cache= is for the block model, which needs block= too")
    blocks = None if block is None else cache_for(block, cache, model, small_memory)
    if small_memory is None and (spill or (model == "memory-mode" and blocks is None)):
        raise InputError("spill=True and model='memory-mode' need a size, in small_memory=")
    if getattr(_state, "measuring", False):
        raise InputError("a measurement cannot run inside another")
    if inspect.isbuiltin(function) or type(function).__name__ == "cython_function_or_method":
        function, args = sage.engine.run, (function, *args)
    if schedule is None:
        schedule = "in order" if model == "memory-mode" or blocks or pieces else 0
    seed = None if schedule == "in order" else integer('schedule, if not "in order",', schedule)
    threads = kwargs.get("threads") if _takes_threads(function) else kwargs.pop("threads", None)
    threads = None if threads is None else integer("threads", threads, 1, MAX_THREADS)
    run = Run(small_memory, bool(spill), model, seed, blocks, Loops() if pieces else None, threads)
    with _lock:
        _meter.open_measurement(blocks)
        token, _state.measuring = runner.set(run.kernel), True
        try:
            with run.stopwatch:
                result = function(*args, **kwargs)
        finally:
            _meter.close_measurement()
            run.watch.close()
            runner.reset(token)
            _state.measuring = False
    if not run.by_round:
        raise InputError(f"{getattr(function, '__name__', function)} ran no kernel to measure")
    if run.loops is not None:
        run.loops.python_seconds += run.stopwatch.seconds
    if not _is_ours(function):
        run.unattributed += run.stopwatch.unattributed(len(run.by_round), run.size[0])
    cost, limit = run.cost(result), run.limit_for(*run.size)
    if limit is not None and model == "psam" and not spill and cost.small_peak_bytes > limit:
        raise OutOfMemoryError(
            f"the call held {cost.small_peak_bytes:,} bytes of small memory, "
            f"and the limit is {limit:,}{outside_the_arena(cost)}"
        )
    for each in cost.unattributed:
        warnings.warn(f"the count is not complete: {each}", RuntimeWarning, stacklevel=2)
    return cost


def _unless_taken(function: Any, name: str, value: _T, kwargs: dict[str, Any]) -> _T | None:
    """An argument goes to the function, if that has a parameter of the same name."""
    if value is None or not inspect.isfunction(function):
        return value
    if name not in inspect.signature(function).parameters:
        return value
    kwargs[name] = value
    return None


def _takes_threads(function: Any) -> bool:
    if not inspect.isfunction(function):
        return True
    parameters = inspect.signature(function).parameters
    return "threads" in parameters or any(p.kind is p.VAR_KEYWORD for p in parameters.values())


def _is_ours(function: Any) -> bool:
    """Sage's own functions leave only a few passes over the vertices to NumPy."""
    module = getattr(getattr(function, "func", function), "__module__", None) or ""
    return module.partition(".")[0] in ("sage", "psam_sim")
