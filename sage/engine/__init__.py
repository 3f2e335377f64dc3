"""The Cython/OpenMP engine. From Python, `run` is its only public name."""

from collections.abc import Callable
from typing import Any, TypeVar

from ._call import Progress, call

__all__ = ["run"]

_T = TypeVar("_T")


def run(
    kernel: Callable[..., _T],
    *arguments: Any,
    threads: int | None = None,
    progress: Progress | None = None,
) -> _T:
    """Call a kernel with threads to run its loops and an arena to own its memory."""
    return call(kernel, *arguments, threads=threads, progress=progress)[0]
