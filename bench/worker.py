"""A process that runs functions on request, and is ended if one takes too long."""

import multiprocessing
import sys
from collections.abc import Callable
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import Any

from .measure import PeerError


class LateError(PeerError):
    """The worker did not reply in time, and has been ended."""


class Worker:
    """It starts on first use, and again after it has ended. `path` is its module search path."""

    def __init__(self, path: list[str] | None = None) -> None:
        self._path = path or sys.path
        self._running: tuple[BaseProcess, Connection] | None = None

    @property
    def is_running(self) -> bool:
        return self._running is not None

    def ask(self, seconds: float, function: Callable[..., Any], *arguments: object) -> Any:
        """What the function returns there. Any failure of it is raised here as a `PeerError`."""
        _, pipe = self._running = self._running or self._start()
        try:
            pipe.send((function, arguments))
            if not pipe.poll(seconds):
                self.close()
                raise LateError("timed out")
            reply = pipe.recv()
        except (EOFError, OSError):
            self.close()
            raise PeerError("crashed") from None
        if isinstance(reply, PeerError):
            raise reply
        return reply

    def close(self) -> None:
        if self._running is not None:
            process, pipe = self._running
            process.kill()
            process.join()
            pipe.close()
        self._running = None

    def _start(self) -> tuple[BaseProcess, Connection]:
        context = multiprocessing.get_context("spawn")
        pipe, theirs = context.Pipe()
        process = context.Process(target=_serve, args=(theirs,), daemon=True)
        own_path, sys.path = sys.path, self._path  # A spawned process is given its parent's path.
        try:
            process.start()
        finally:
            sys.path = own_path
        theirs.close()
        return process, pipe


def _serve(pipe: Connection) -> None:
    while True:
        function, arguments = pipe.recv()
        try:
            pipe.send(function(*arguments))
        except Exception as error:  # A library may raise anything, and the benchmark goes on.
            pipe.send(PeerError(f"raised {type(error).__name__}: {error}"))
