"""Look for speed cliffs in the default calls, and exit with 1 if there are any."""

import argparse
import contextlib
from collections.abc import Iterable, Sequence

from ..worker import Worker
from . import busy, calls, growth, inputs, known

_PARTS = {"growth": growth.findings, "known": known.findings, "busy": busy.findings}
_LEAST_N = 20  # Every shape has all of its parts at this size.


def _parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser("tools/bench cliffs", description=__doc__)
    add = parser.add_argument

    def add_subset(flag: str, names: Iterable[str], summary: str) -> None:
        add(flag, nargs="+", choices=list(names), default=list(names), help=summary)

    add_subset("--parts", _PARTS, "the checks to make")
    add_subset("--calls", calls.DECLARED, "for growth and busy")
    add_subset("--shapes", inputs.SHAPES, "for growth")
    add_subset("--orders", inputs.ORDERS, "for growth")
    add_subset("--weights", inputs.WEIGHTS, "for growth")
    add("--n", type=int, default=2000, help="vertices at the smaller size, for growth (2000)")
    add("--seed", type=int, default=0, help="for growth (0)")
    add_subset("--known", known.CLIFFS, "the inputs that are timed against an easy call")
    add_subset("--busy-graphs", busy.GRAPHS, "for busy")
    add("--busy-scale", type=int, default=19, help="the grid has 2**SCALE vertices (19)")
    add("--timeout", type=float, default=3, help="seconds after which a call has failed (3)")
    add("--verbose", action="store_true", help="print the checks that pass too")
    options = parser.parse_args(arguments)
    if options.n < _LEAST_N:
        parser.error(f"--n must be at least {_LEAST_N}")
    return options


def main(arguments: Sequence[str] | None = None) -> int:
    options, failures = _parse(arguments), 0
    with contextlib.closing(Worker()) as worker:
        for part in options.parts:
            shares = []
            for flags, share, figures in _PARTS[part](options, worker):
                shares.append(share)
                if share > 1 or options.verbose:
                    verdict = "FAILED" if share > 1 else "passed"
                    print(f"{verdict} --parts {part} {flags}\n    {figures}", flush=True)
            failed = sum(share > 1 for share in shares)
            print(f"{part}: {failed} of {len(shares)} checks failed.", flush=True)
            failures += failed
    return bool(failures)
