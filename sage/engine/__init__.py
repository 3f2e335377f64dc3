"""The Cython/OpenMP engine. The manual's page "Writing a kernel" shows how to build on it."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, Unpack

try:
    from ._call import Options, call
except ModuleNotFoundError as error:
    if not (error.name or "").startswith(f"{__name__}."):
        raise
    raise ModuleNotFoundError(
        f"Python found Sage's source in {Path(__file__).parents[2]}, and it is not compiled. If "
        "you have installed Sage, start Python in another folder",
        name=error.name,
    ) from error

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
