"""The threads that the verifiers may use, which `check` sets for all that it calls."""

from collections.abc import Callable
from contextvars import ContextVar
from typing import Any, TypeVar

from ..engine import _call

_T = TypeVar("_T")

allowed: ContextVar[int | None] = ContextVar("verifier_threads", default=None)


def natively(textbook: Callable[..., _T], *arguments: Any) -> _T:
    return _call.natively(textbook, *arguments, threads=allowed.get())
