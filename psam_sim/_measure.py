"""Measuring a call."""

import inspect
import threading
import warnings
from collections.abc import Callable
from typing import Any, TypeVar

import sage
from sage import InputError, OutOfMemoryError
from sage._arguments import Size, choice, integer
from sage.engine._call import runner

from . import _meter
from ._blocks import cache_for
from ._cost import Cost
from ._limits import outside_the_arena
from ._run import Run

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
    **kwargs: Any,
) -> Cost[_T]:
    """Call `function` with the other arguments, counting every kernel that it runs on this thread.

    `function` may also be a kernel of your own. Over several kernels the counts add up, and the
    peak includes the results that are still held. Measurements on two threads take turns.

    Parameters
    ----------
    small_memory : "strict", "relaxed" or bytes, optional
        An allocation that would pass this raises `sage.OutOfMemoryError`, which names it.
    spill : bool
        Put such an allocation in large memory instead, where its writes cost omega.
    model : {"psam", "large", "memory-mode"}
        The graph in large memory and the rest in small; everything in large memory, as under
        libvmmalloc; or everything there, behind a direct-mapped cache of `small_memory`.
    block : {64, 256, 4096}, optional
        Also count the `transfers` of blocks of this size between large memory and a cache.
    cache : int or str, default "8M"
        The size of that cache.
    schedule : int or "in order", optional
        The seed of the shuffled order in which each parallel loop's iterations run, so that none
        gains from the one before it. By default it is 0; but a simulated cache needs them in order.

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
        schedule = "in order" if model == "memory-mode" or blocks else 0
    seed = None if schedule == "in order" else integer('schedule, if not "in order",', schedule)
    run = Run(small_memory, bool(spill), model, seed, blocks)
    with _lock:
        _meter.open_measurement(blocks)
        token, _state.measuring = runner.set(run.kernel), True
        try:
            result = function(*args, **kwargs)
        finally:
            _meter.close_measurement()
            run.watch.close()
            runner.reset(token)
            _state.measuring = False
    if not run.by_round:
        raise InputError(f"{getattr(function, '__name__', function)} ran no kernel to measure")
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
