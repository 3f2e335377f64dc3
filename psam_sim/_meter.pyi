from collections.abc import Callable
from typing import Any

def count(
    kernel: Callable[..., Any], arguments: tuple[Any, ...], regions: list[tuple[int, int]]
) -> tuple[Any, tuple[int, int, int, int, int]]: ...
