"""How long each algorithm, and the converter, takes to stop on Ctrl-C."""

import argparse
import functools
import itertools
import signal
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import sage

from . import ours
from .measure import Settings
from .options import add_workload_options, workloads
from .report import table

_ALLOWED, _TICK = 1.0, 0.005  # seconds


def _delay(call: Callable[[], object], after: float) -> float:
    """From a signal to the exception, with the call repeated until the signal comes."""
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    due = time.perf_counter() + after
    try:
        signal.setitimer(signal.ITIMER_REAL, after)
        while True:
            call()
    except KeyboardInterrupt:
        return time.perf_counter() - due


def _longest_silence(call: Callable[[], object]) -> tuple[float, float]:
    """Over a whole call, the longest that a stream of signals goes unheard, and when it begins."""
    heard = [time.perf_counter()]
    signal.signal(signal.SIGALRM, lambda *_: heard.append(time.perf_counter()))
    signal.setitimer(signal.ITIMER_REAL, _TICK, _TICK)
    try:
        call()
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
    heard.append(time.perf_counter())
    return max((end - start, start - heard[0]) for start, end in itertools.pairwise(heard))


def _delays(call: Callable[[], object]) -> tuple[float, float]:
    silence, start = _longest_silence(call)
    return silence, _delay(call, start + _TICK)


def main() -> int:
    parser = argparse.ArgumentParser("tools/bench interrupts", description=__doc__)
    add_workload_options(parser)
    options, found = parser.parse_args(), {}
    for work in workloads(options):
        settings = Settings(work, options.threads, 1, 0)
        g = ours.load(settings)
        with tempfile.TemporaryDirectory(dir=work.folder) as folder:
            convert = functools.partial(sage.convert, work.text(), Path(folder, "g.sgr"))
            calls: dict[str, Callable[[], object]] = {
                name: functools.partial(ours.CASES[name][0], g, settings)
                for name in ours.suited(ours.CASES, work)
            }
            if "clique-count" in calls:  # where cliques of 4 would take hours
                calls["clique-count"] = functools.partial(sage.clique_count, g, 3)
            calls |= {
                "convert": convert,
                "convert, compressed": functools.partial(convert, compress=True),
            }
            for name, call in calls.items():
                found[f"{name} on {work.name}"] = _delays(call)
                print(name, found[f"{name} on {work.name}"], file=sys.stderr)
        sage.verify.check(g, sage.bfs(g, work.source))
    rows = ([name, *(f"{s:.3f}" for s in delays)] for name, delays in found.items())
    print(table(["Call", "Longest without a check, s", "To stop from there, s"], rows))
    return max(map(max, found.values())) > _ALLOWED
