"""The options that the benchmarks share."""

import argparse
from pathlib import Path

from .graphs import DIRECTED, NAMES, UNTUNED, Workload
from .real import REAL


def add_workload_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--graphs", nargs="+", choices=(*NAMES, *UNTUNED, DIRECTED, *REAL), default=NAMES)
    add("--scale", type=int, default=21, help="about 2**SCALE vertices (21)")
    add("--threads", type=int, default=2, help="for every engine (2)")
    add("--rounds", type=int, default=5, help="the median of this many is kept (5)")
    add("--folder", type=Path, default=Path("build/bench"), help="where the graphs are kept")


def workloads(options: argparse.Namespace) -> list[Workload]:
    options.folder.mkdir(parents=True, exist_ok=True)
    return [Workload(family, options.scale, options.folder.resolve()) for family in options.graphs]
