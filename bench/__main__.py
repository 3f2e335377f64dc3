"""Run Sage and its peers in turn on the same graphs, compare their answers, and print ratios."""

import argparse
import importlib
import sys
from dataclasses import replace
from pathlib import Path

from . import contest, conversion, ours, report
from .measure import Settings
from .options import add_workload_options, workloads
from .peers.programs import Programs
from .worker import Library

_LIBRARIES = {
    "networkit": "NetworKit",
    "networkit_weighted": "NetworKit, weighted",
    "igraph": "igraph",
    "scipy": "SciPy",
}
_OTHERS = (
    "against",
    "capped",
    "interrupts",
    "layouts",
    "linearity",
    "placements",
    "tables",
    "threads",
    "verifiers",
)
_FOLDERS = {"gap": "GAP", "gbbs": "GBBS", "pasgal": "PASGAL"}


def _parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        "tools/bench", description=__doc__, epilog=f"Other benchmarks: {', '.join(_OTHERS)}."
    )
    add, problems = parser.add_argument, [*ours.CASES, "convert"]
    add(
        "--problems",
        nargs="+",
        choices=problems,
        default=[*ours.PROBLEMS, "convert"],
        metavar="PROBLEM",
    )
    add("--libraries", nargs="*", choices=_LIBRARIES, default=_LIBRARIES, help="peers from PyPI")
    for option, name in _FOLDERS.items():
        add(f"--{option}", type=Path, metavar="FOLDER", help=f"a folder of {name}'s programs")
    add("--timeout", type=float, default=180, help="seconds for a peer on one problem (180)")
    add("--plot", type=Path, metavar="FILE", help="draw the ratios to the fastest peer")
    add("--from-scale", type=int, metavar="SCALE", help="also run there, and compare the growth")
    add_workload_options(parser)
    return parser.parse_args()


def main() -> int:
    options = _parse()
    sage = Library("Sage", ours.__name__)
    peers: list[contest.Engine] = [
        Programs(name, importlib.import_module(f"bench.peers.{option}"), folder)
        for option, name in _FOLDERS.items()
        if (folder := getattr(options, option))
    ]
    peers += [Library(_LIBRARIES[name], f"bench.peers.{name}") for name in options.libraries]
    cells, conversions = [], []
    smaller = [replace(work, scale=options.from_scale) for work in workloads(options)]
    for workload in (smaller if options.from_scale else []) + workloads(options):
        print(f"{workload.name}, from vertex {workload.source}", file=sys.stderr)
        settings = Settings(workload, options.threads, options.rounds, options.timeout)
        try:
            for problem in ours.suited((p for p in options.problems if p != "convert"), workload):
                cells.append(contest.play(problem, settings, sage, peers))
        finally:
            for engine in (sage, *peers):
                engine.close()
        is_first = workload.family == options.graphs[0]
        if "convert" in options.problems and is_first and not workload.directed:
            conversions = list(conversion.compare(settings, options.gap))
    if cells:
        cells.sort(key=lambda cell: options.problems.index(cell.problem))
        print(report.contest(cells, [peer.name for peer in peers]))
        if options.from_scale:
            print(report.growth(cells))
        if options.plot:
            importlib.import_module("bench.plot").draw(cells, options.plot)
    if conversions:
        print(report.table(["Graph", "Program", "s", "GAP / Sage", "Private MiB"], conversions))
    faults = [fault for cell in cells for fault in cell.faults()]
    for fault in faults:
        print(fault, file=sys.stderr)
    return bool(faults)


if __name__ == "__main__":
    if sys.argv[1:2] and sys.argv[1] in _OTHERS:
        sys.exit(importlib.import_module(f"bench.{sys.argv.pop(1)}").main())
    sys.exit(main())
