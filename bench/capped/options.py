"""The command line of the capped benchmark."""

import argparse
from pathlib import Path

from sage._public import ALGORITHMS

from .. import ours
from ..options import add_workload_options
from ..ours import CASES
from .calls import PAGERANK_ITERATIONS

USUAL = (
    "pagerank",
    "connected-components",
    "bfs",
    "low-diameter-decomposition",
    "minimum-spanning-forest",
    "spanner",
    "betweenness",
    "maximal-independent-set",
    "densest-subgraph",
    "maximal-matching",
    "coloring",
    "set-cover",
    "shortest-paths",
    "core-numbers",
    "biconnected-components",
)
EVERY = tuple(algorithm.command for algorithm in ALGORITHMS if algorithm.command in CASES)


def _fraction(text: str) -> float:
    if not 0 < float(text) < float("inf"):
        raise argparse.ArgumentTypeError(f"a fraction must be above 0, not {text}")
    return float(text)


def _count(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError(f"it must be at least 1, not {text}")
    return int(text)


def parse(description: str | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser("tools/bench capped", description=description)
    add_workload_options(parser, graphs=("kron",), scale=23, edge_factor=32, rounds=3)
    add = parser.add_argument
    add("--tiled-arcs", type=int, default=0, metavar="N", help="at least, in place of --scale")
    add("--heaviest", type=_count, metavar="W", help="draw the weights from 1 to this")
    add("--iterations", type=_count, default=PAGERANK_ITERATIONS, help="of PageRank (%(default)s)")
    add("--problems", nargs="+", choices=ours.CASES, default=USUAL, metavar="PROBLEM")
    add("--all", dest="problems", action="store_const", const=EVERY, help="every algorithm")
    add("--fractions", nargs="+", type=_fraction, default=[0.5], help="memory over file (0.5)")
    add("--compress", action="store_true", help="as for convert; the copy is kept in --folder")
    add("--order", choices=("degree", "locality"), help="as for convert, likewise")
    cache = parser.add_mutually_exclusive_group().add_argument
    cache("--cache", metavar="SIZE", help="as for sage.open; by default Sage chooses")
    cache("--cache-fraction", type=_fraction, metavar="F", help="cache over file, with --no-cap")
    add("--timeout", type=float, default=120, help="seconds for one call (120)")
    add("--warm", type=Path, metavar="FILE", help="reuse the warm times there, and add new ones")
    add("--verify", action="store_true", help="also time each result's verifier under the cap")
    add("--predict", action="store_true", help="also predict the reads, by the block model")
    add("--acgraph", type=Path, metavar="FOLDER", help="a folder of ACGraph's programs")
    add("--gridgraph", type=Path, metavar="FOLDER", help="a folder of GridGraph's programs")
    add("--partitions", nargs="+", type=_count, default=[4, 32], help="GridGraph's (4 and 32)")
    add("--hold", type=int, metavar="MIB", help="the most that the helper may hold")
    add("--no-cap", dest="hold", action="store_const", const=0, help="start no helper")
    options = parser.parse_args()
    if options.cache_fraction and options.hold != 0:
        parser.error("--cache-fraction needs --no-cap")
    return options
