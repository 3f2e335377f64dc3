"""Writing on another thread, while the caller computes what comes next."""

import mmap
import threading
from collections.abc import Callable
from typing import IO

# Whole, aligned huge pages, which the page cache can then map as such. Two of them hold the targets
# from one step of a merge, so that the next step need not wait.
_CHUNK = 1 << 22


class Behind:
    """Runs one job at a time. A job's error is raised by the next `start` or `wait`."""

    def __init__(self) -> None:
        self._thread: threading.Thread | None = None
        self._errors: list[Exception] = []

    def start(self, job: Callable[[], object]) -> None:
        def run() -> None:
            try:
                job()
            except Exception as error:
                self._errors.append(error)

        self.wait()
        thread = threading.Thread(target=run, name="sage-write")
        try:
            thread.start()
        except RuntimeError:  # the process may have no more threads
            job()
        else:
            self._thread = thread

    def wait(self) -> None:
        if self._thread is not None:
            self._thread.join()
            self._thread = None
        if self._errors:
            raise self._errors.pop()


class Appender:
    """Fills an empty file from its start. One chunk is written while the next is gathered.

    note(offset, data) is called for each part that is written, which may be written again longer.
    """

    def __init__(
        self, file: IO[bytes], note: Callable[[int, memoryview], None] | None = None
    ) -> None:
        self._file, self._behind, self._note = file, Behind(), note
        self._chunks: list[memoryview] = []
        self.size = 0

    def _chunk(self, index: int) -> memoryview:
        if len(self._chunks) <= index % 2:  # A mapping takes memory only as it is filled.
            self._chunks.append(memoryview(mmap.mmap(-1, _CHUNK, mmap.MAP_PRIVATE)))
        return self._chunks[index % 2]

    def _job(self, index: int, size: int) -> Callable[[], object]:
        data = self._chunk(index)[:size]

        def write() -> None:
            if self._note is not None:
                self._note(index * _CHUNK, data)
            self._file.seek(index * _CHUNK)
            self._file.write(data)

        return write

    def append(self, data: memoryview | bytes) -> None:
        """Add a copy of the bytes, so that the caller may reuse their memory."""
        rest = memoryview(data)
        while rest:
            index, held = divmod(self.size, _CHUNK)
            count = min(len(rest), _CHUNK - held)
            self._chunk(index)[held : held + count], rest = rest[:count], rest[count:]
            self.size += count
            if held + count == _CHUNK:
                self._behind.start(self._job(index, _CHUNK))

    def flush(self) -> None:
        """Write all that is waiting. The caller may then use the file until the next `append`."""
        self._behind.wait()
        self._job(*divmod(self.size, _CHUNK))()
