"""Run Sage and its peers in turn on the same graphs, compare their answers, and print ratios."""

import argparse
import importlib
import sys
from pathlib import Path

from . import contest, conversion, graphs, ours, report
from .measure import Settings
from .peers.programs import Programs
from .worker import Library

_LIBRARIES = {"networkit": "NetworKit", "igraph": "igraph", "scipy": "SciPy"}
_FOLDERS = {"gap": "GAP", "gbbs": "GBBS", "pasgal": "PASGAL"}


def _parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser("tools/bench", description=__doc__)
    add, problems = parser.add_argument, [*ours.CASES, "convert"]
    usual = [problem for problem in problems if problem != "shortest-paths"]  # weighted-bfs again
    add("--problems", nargs="+", choices=problems, default=usual, metavar="PROBLEM")
    add("--graphs", nargs="+", choices=graphs.NAMES, default=graphs.NAMES)
    add("--libraries", nargs="*", choices=_LIBRARIES, default=_LIBRARIES, help="peers from PyPI")
    for option, name in _FOLDERS.items():
        add(f"--{option}", type=Path, metavar="FOLDER", help=f"a folder of {name}'s programs")
    add("--scale", type=int, default=21, help="about 2**SCALE vertices (21)")
    add("--threads", type=int, default=2, help="for every engine (2)")
    add("--rounds", type=int, default=5, help="the median of this many is kept (5)")
    add("--timeout", type=float, default=180, help="seconds for a peer on one problem (180)")
    add("--folder", type=Path, default=Path("build/bench"), help="where the graphs are kept")
    return parser.parse_args()


def main() -> int:
    options = _parse()
    options.folder.mkdir(parents=True, exist_ok=True)
    sage = Library("Sage", ours.__name__)
    peers: list[contest.Engine] = [
        Programs(name, importlib.import_module(f"bench.peers.{option}"), folder)
        for option, name in _FOLDERS.items()
        if (folder := getattr(options, option))
    ]
    peers += [Library(_LIBRARIES[name], f"bench.peers.{name}") for name in options.libraries]
    cells, conversions = [], []
    for family in options.graphs:
        workload = graphs.Workload(family, options.scale, options.folder.resolve())
        print(f"{workload.name}, from vertex {workload.source}", file=sys.stderr)
        settings = Settings(workload, options.threads, options.rounds, options.timeout)
        try:
            for problem in options.problems:
                if problem != "convert":
                    cells.append(contest.play(problem, settings, sage, peers))
        finally:
            for engine in (sage, *peers):
                engine.close()
        if "convert" in options.problems and family == options.graphs[0]:
            conversions = list(conversion.compare(settings, options.gap))
    if cells:
        cells.sort(key=lambda cell: options.problems.index(cell.problem))
        print(report.contest(cells, [peer.name for peer in peers]))
    if conversions:
        print(report.table(["Graph", "Program", "s", "GAP / Sage", "Private MiB"], conversions))
    faults = [fault for cell in cells for fault in cell.faults()]
    for fault in faults:
        print(fault, file=sys.stderr)
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main())
