from collections.abc import Callable
from typing import Any

LARGE: int
FREE: int

def count(
    kernel: Callable[..., Any],
    arguments: tuple[Any, ...],
    ranges: bytes,
    primitives: bytes,
    cache_lines: int,
) -> tuple[Any, bytes, bytes]: ...
