from collections.abc import Callable
from typing import Any

LARGE: int
FREE: int

def open_measurement(blocks: tuple[int, int, int, bool, bool] | None) -> None: ...
def close_measurement() -> None: ...
def arena_bytes() -> int: ...
def remap(start: int, size: int, descriptor: int | None, writable: bool) -> None: ...
def count(
    kernel: Callable[..., Any],
    arguments: tuple[Any, ...],
    ranges: bytes,
    primitives: bytes,
    cache_lines: int,
    seed: int | None,
    pieces: bool,
    watchful: bool,
    done: Callable[[], object],
) -> tuple[Any, dict[str, Any]]: ...
