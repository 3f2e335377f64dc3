from collections.abc import Callable, Sequence
from typing import Self

def default_threads() -> int: ...

class Team:
    def __init__(
        self,
        threads: int | None = None,
        progress: Callable[[int, int], object] | None = None,
        sockets: Sequence[frozenset[int]] = (),
    ) -> None: ...
    def __enter__(self) -> Self: ...
    def __exit__(self, kind: object, error: object, traceback: object) -> None: ...
