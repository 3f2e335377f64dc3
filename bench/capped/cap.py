"""A cap on the machine's memory, made by a process that holds the rest."""

import math
import subprocess
import sys
from contextlib import suppress

from ..measure import memory_status
from . import holder


class VoidError(Exception):
    """The cap did not hold, so the figures mean nothing."""


class Cap:
    """It lasts until `close`, or for `seconds`. With `most_held` at 0, there is no holder."""

    def __init__(self, seconds: float, most_held: int) -> None:
        command = [sys.executable, "-I", holder.__file__, str(math.ceil(seconds)), str(most_held)]
        self.process: subprocess.Popen[bytes] | None = None
        if most_held:
            self.process = subprocess.Popen(command, 0, None, subprocess.PIPE, subprocess.PIPE)

    def leave(self, size: int) -> int:
        """Bring MemAvailable as near to `size` as may be, and return it."""
        if self.process is None:
            return holder.available_bytes()
        assert self.process.stdin is not None
        assert self.process.stdout is not None
        with suppress(BrokenPipeError):
            self.process.stdin.write(b"%d\n" % size)
        if not (reply := self.process.stdout.readline()):
            self.process.wait()
        self.require_held()
        return int(reply)

    def require_held(self) -> None:
        if self.process is None:
            return
        if (status := self.process.poll()) is not None:
            raise VoidError(f"the process that held the memory ended, with status {status}")
        if not memory_status("RssAnon", self.process.pid):
            raise VoidError("the process that held the memory is being killed")
        if memory_status("VmSwap", self.process.pid):
            raise VoidError("some of the memory that was held went to swap; turn swap off")

    def close(self) -> None:
        if self.process is not None:
            with self.process:
                self.process.kill()
