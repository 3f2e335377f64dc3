"""The Cython/OpenMP engine. docs/kernels.md shows how to write a kernel on it."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from ._call import Progress, call

__all__ = ["get_include", "run"]

_T = TypeVar("_T")


def get_include() -> str:
    """The folder to give Cython's `include_path`, and the C compiler's `-I`, to build a kernel."""
    return str(Path(__file__).parents[2])


def run(
    kernel: Callable[..., _T],
    *arguments: Any,
    threads: int | None = None,
    progress: Progress | None = None,
) -> _T:
    """Call a kernel with threads to run its loops and an arena to own its memory."""
    return call(kernel, *arguments, threads=threads, progress=progress)[0]
