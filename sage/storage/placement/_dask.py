"""The memory that a task on a Dask worker may fill.

Dask's nanny ends a worker whose resident set nears its memory limit. That set includes the mapped
pages of files, although the system could drop them at any time. So on such a worker, a file that
would not fit is read through a cache of bounded size, and not through its mapping.
"""

import sys
from typing import NamedTuple

from ..._errors import OutOfMemoryError

_least_resident = sys.maxsize  # what the worker holds with no call of ours, as far as has been seen


class Share(NamedTuple):
    """One task's part of what its worker has left."""

    room: int
    limit: int  # the worker's
    tasks: int  # that the worker runs at once

    def refusal(self, needed: int, purpose: str) -> OutOfMemoryError:
        return OutOfMemoryError(
            f"{purpose} takes {needed:,} bytes, but a Dask worker with a memory limit of "
            f"{self.limit:,} leaves {max(self.room, 0):,} for each of its {self.tasks} threads. "
            "Start the workers with a higher memory_limit (--memory-limit), with memory_limit=0 "
            "for none, or with fewer threads_per_worker (--nthreads)"
        )


def task_share() -> Share | None:
    """None unless this thread runs a task on a worker whose nanny enforces a limit."""
    global _least_resident
    if "distributed" not in sys.modules:
        return None
    import dask.config
    import distributed
    import psutil

    try:
        worker = distributed.get_worker()
    except ValueError:
        return None
    limit = worker.memory_manager.memory_limit
    ends_at = dask.config.get("distributed.worker.memory.terminate")
    if not (limit and ends_at and worker.nanny):
        return None
    ceiling = int(limit * min(ends_at, worker.memory_manager.memory_pause_fraction or 1))
    memory = psutil.Process().memory_info()
    _least_resident = min(_least_resident, memory.rss)
    tasks = worker.state.nthreads
    private = memory.rss - memory.shared
    return Share(min((ceiling - _least_resident) // tasks, ceiling - private), limit, tasks)
