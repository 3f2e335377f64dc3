"""The options that the benchmarks share."""

import argparse
from pathlib import Path

from .graphs import DIRECTED, EDGE_FACTOR, NAMES, UNTUNED, Workload
from .real import REAL


def add_workload_options(
    parser: argparse.ArgumentParser,
    graphs: tuple[str, ...] = NAMES,
    scale: int = 21,
    edge_factor: int = EDGE_FACTOR,
    rounds: int = 5,
) -> None:
    add = parser.add_argument
    add("--graphs", nargs="+", choices=(*NAMES, *UNTUNED, DIRECTED, *REAL), default=graphs)
    add("--scale", type=int, default=scale, help="about 2**SCALE vertices (%(default)s)")
    add("--edge-factor", type=int, default=edge_factor, help="of the random graphs (%(default)s)")
    add("--threads", type=int, default=2, help="for every engine (2)")
    add("--rounds", type=int, default=rounds, help="the median of this many is kept (%(default)s)")
    add("--folder", type=Path, default=Path("build/bench"), help="where the graphs are kept")


def workloads(options: argparse.Namespace) -> list[Workload]:
    options.folder.mkdir(parents=True, exist_ok=True)
    folder = options.folder.resolve()
    arcs, heaviest = getattr(options, "tiled_arcs", 0), getattr(options, "heaviest", None)
    return [
        Workload(family, options.scale, folder, options.edge_factor, arcs, heaviest=heaviest)
        for family in options.graphs
    ]
