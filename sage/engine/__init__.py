"""The Cython/OpenMP engine. The manual's page "Writing a kernel" shows how to build on it."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, Unpack

from ._call import Options, call

__all__ = ["get_include", "run"]

_T = TypeVar("_T")


def get_include() -> str:
    """The folder to give Cython's `include_path`, and the C compiler's `-I`, to build a kernel."""
    return str(Path(__file__).parents[2])


def run(
    kernel: Callable[..., _T],
    *arguments: Any,
    **options: Unpack[Options],
) -> _T:
    """Call a kernel with threads to run its loops and an arena to own its memory."""
    return call(kernel, *arguments, **options)[0]
