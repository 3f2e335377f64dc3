"""How long each algorithm, and the converter, takes to stop on Ctrl-C."""

import argparse
import functools
import signal
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import sage

from . import ours
from .measure import Settings
from .options import add_workload_options, workloads
from .report import table

_ALLOWED = 1.0  # seconds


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


def main() -> int:
    parser = argparse.ArgumentParser("tools/bench interrupts", description=__doc__)
    add_workload_options(parser)
    options, worst = parser.parse_args(), {}
    for work in workloads(options):
        settings = Settings(work, options.threads, options.rounds, 0)
        g = ours.load(settings)
        for problem, (call, _) in ours.CASES.items():
            moments = (0.013 * 3**k for k in range(options.rounds))
            delays = (_delay(functools.partial(call, g, settings), after) for after in moments)
            worst[f"{problem} on {work.name}"] = max(delays)
        with tempfile.TemporaryDirectory(dir=work.folder) as folder:
            convert = functools.partial(sage.convert, work.text(), Path(folder, "g.sgr"))
            delays = (_delay(convert, 0.3 + 1.1 * k) for k in range(options.rounds))
            worst[f"convert on {work.name}"] = max(delays)
        sage.verify.check(g, sage.bfs(g, work.source))
    print(table(["Call", "Longest delay, s"], ([name, f"{s:.3f}"] for name, s in worst.items())))
    return max(worst.values()) > _ALLOWED
