"""One call of Sage's, warm or cold, in a fresh process."""

import mmap
import multiprocessing
import time
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path
from typing import NamedTuple

import numpy as np

import sage

from .. import ours
from ..device import bytes_read
from ..measure import Answer, Settings, memory_status, time_call

PAGERANK_ITERATIONS = 2
_SAMPLE_SECONDS = 0.02  # between looks at a process's memory
_SCORE_PARTS = 64  # scores may differ by rounding, so they are compared by this many partial sums


@dataclass(frozen=True)
class Job:
    problem: str
    path: Path
    settings: Settings
    cache: str | int | None = None
    verify: bool = False
    iterations: int = PAGERANK_ITERATIONS


class Run(NamedTuple):
    """If it was stopped or failed, the figures are those until then, and there is no answer."""

    seconds: float
    bytes_read: int
    private_bytes: int
    answer: Answer
    failure: str = ""


def warm(job: Job) -> Run:
    return _in_fresh_process(_run_warm, job, lambda: None)[0]


def cold(job: Job, when_started: Callable[[], None]) -> list[Run]:
    """The run, opening included; and then its verifier's, if the job asks for that."""
    return _in_fresh_process(_run_cold, job, when_started)


def predicted(job: Job, cache: int) -> int:
    """The bytes that the block model reads, in pages, with a cache of this size."""
    import psam_sim  # which the timed processes should not load

    with _open_resident(job.path) as g:
        transfers = psam_sim.measure(_call, job, g, block=4096, cache=cache).transfers
    assert transfers is not None
    return transfers.bytes_read


def _open_resident(path: Path) -> sage.Graph:
    g = sage.open(path, check="quick", cache=0)
    g._home.images[0].data[:: mmap.PAGESIZE].max()  # This reads a byte of every page.
    return g


def _call(job: Job, g: sage.Graph) -> sage.Result:
    if job.problem == "pagerank":
        threads = job.settings.threads
        return sage.pagerank(g, tol=0, max_iterations=job.iterations, threads=threads)
    result: sage.Result = ours.CASES[job.problem][0](g, job.settings)
    return result


def _fingerprint(result: sage.Result) -> Answer:
    """All of a result that may not vary from run to run, in a few numbers."""
    if isinstance(result, sage.SpannerResult | sage.SpanningForestResult):
        return {"edges": len(result.edges)}
    if isinstance(result, sage.ComponentsByWeightResult):
        return {"joins": zlib.crc32(np.ascontiguousarray(result._joins).data)}
    found: Answer = {}
    for name, value in ours.repeatable_fields(result).items():
        if name == "score":
            parts = np.array_split(value, _SCORE_PARTS)
            found |= {f"score {i}": float(part.sum()) for i, part in enumerate(parts)}
        elif isinstance(value, np.ndarray):
            found[name] = zlib.crc32(np.ascontiguousarray(value).data)
        elif isinstance(value, int | float | np.number):
            found[name] = np.asarray(value).item()
    return found


def _run_warm(job: Job, pipe: Connection) -> None:
    g = _open_resident(job.path)
    measured = time_call(lambda: _call(job, g), _fingerprint, job.settings.rounds)
    pipe.send(Run(measured.seconds, 0, 0, measured.answer))


def _run_cold(job: Job, pipe: Connection) -> None:
    before, start = bytes_read(), time.perf_counter()
    g = sage.open(job.path, check="quick", threads=job.settings.threads, cache=job.cache)
    result = _call(job, g)
    pipe.send(Run(time.perf_counter() - start, bytes_read() - before, 0, _fingerprint(result)))
    if job.verify:
        before, start = bytes_read(), time.perf_counter()
        sage.verify.check(g, result, threads=job.settings.threads)
        pipe.send(Run(time.perf_counter() - start, bytes_read() - before, 0, {}))


def _child(body: Callable[[Job, Connection], None], job: Job, pipe: Connection) -> None:
    pipe.send("started")
    pipe.recv()
    try:
        body(job, pipe)
    except (sage.SageError, MemoryError) as error:
        pipe.send(f"{type(error).__name__}: {error}")


def _in_fresh_process(
    body: Callable[[Job, Connection], None], job: Job, when_started: Callable[[], None]
) -> list[Run]:
    context = multiprocessing.get_context("spawn")
    pipe, theirs = context.Pipe()
    process = context.Process(target=_child, args=(body, job, theirs), daemon=True)
    process.start()
    theirs.close()
    assert process.pid is not None
    try:
        pipe.recv()
        when_started()
        pipe.send("go")
        runs = [_await_run(pipe, process.pid, job.settings.timeout)]
        if job.verify and not runs[0].failure:
            runs.append(_await_run(pipe, process.pid, job.settings.timeout))
        return runs
    finally:
        process.kill()
        process.join()
        pipe.close()


def _await_run(pipe: Connection, pid: int, timeout: float) -> Run:
    before, start = bytes_read(pid), time.perf_counter()
    private = memory_status("RssAnon", pid)

    def failed(why: str) -> Run:
        return Run(time.perf_counter() - start, bytes_read(pid) - before, private, {}, why)

    while not pipe.poll(_SAMPLE_SECONDS):
        private = max(private, memory_status("RssAnon", pid))
        if time.perf_counter() - start > timeout:
            return failed("timed out")
    try:
        reply = pipe.recv()
    except EOFError:
        return failed("its process died")
    return reply._replace(private_bytes=private) if isinstance(reply, Run) else failed(reply)
