from collections.abc import Callable
from typing import Any

LARGE: int
FREE: int

def open_footprint() -> None: ...
def close_footprint() -> None: ...
def arena_bytes() -> int: ...
def count(
    kernel: Callable[..., Any],
    arguments: tuple[Any, ...],
    ranges: bytes,
    primitives: bytes,
    cache_lines: int,
    seed: int | None,
    watchful: bool,
    done: Callable[[], object],
) -> tuple[Any, dict[str, Any]]: ...
