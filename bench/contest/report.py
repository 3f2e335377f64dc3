"""Print the tables of a contest again, from the results that it saved."""

import argparse
import importlib
import statistics
import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from .. import ours
from ..graphs import REAL_GROUP, SYNTHETIC_GROUP, TILED_GROUP
from ..peers import paper
from ..report import MIB, table
from .cell import Cell, Results

_MOST_RUN = (
    "bfs",
    "weighted-bfs",
    "pagerank",
    "connected-components",
    "betweenness",
    "core-numbers",
)
_SUMMARIES = (
    (TILED_GROUP, "The six most run", _MOST_RUN),
    (TILED_GROUP, "The paper's 18", ours.PROBLEMS),
    (REAL_GROUP, "The paper's 18", ours.PROBLEMS),
    (SYNTHETIC_GROUP, "The paper's 18", ours.PROBLEMS),
)
_QUALITIES = ("spanner edges", "colours", "sets", "density", "residual")
_LEGEND = """\
A ratio is a peer's time over Sage's, so Sage loses below 1. After >, it is a lower bound, because
the peer was stopped. A * means that the peer printed no answer to compare.
"""


def show(results: Results, plot: Path | None, growth: bool = False) -> int:
    """Print the tables and the faults, and return whether there are any faults."""
    if results.cells:
        print("\n".join(_sections(results)))
        if growth:
            print(_growth(results.cells))
        if plot:
            importlib.import_module("bench.contest.plot").draw(results.cells, plot)
    faults = [fault for cell in results.cells for fault in cell.faults()]
    for fault in faults:
        print(fault, file=sys.stderr)
    return bool(faults)


def against_fastest(cell: Cell) -> str:
    if not cell.sage.rounds:
        return "Sage failed"
    return f"{_ratio(cell, peer)} {peer}" if (peer := cell.fastest()) else ""


def _sections(results: Results) -> Iterator[str]:
    cells = results.cells
    versions = ", ".join(f"{name} {version}" for name, version in results.versions.items())
    resumed = ", stopped and resumed" if results.sittings > 1 else ""
    yield f"{results.threads} threads and {results.rounds} rounds{resumed}. {versions}.\n"
    yield _LEGEND
    yield "### Against the fastest peer\n"
    yield _summary(cells, Cell.fastest)
    yield _by_problem_and_graph(cells, against_fastest)
    if timed := [cell for cell in cells if paper.NAME in cell.peers]:
        yield "### Against the paper's code\n"
        yield _summary(cells, lambda cell: paper.NAME if paper.NAME in cell.peers else None)
        yield _by_problem_and_graph(timed, lambda cell: _ratio(cell, paper.NAME))
    yield "### Sage's memory over its budget, in MiB\n"
    yield _by_problem_and_graph(cells, _memory)
    if quality := list(_quality(cells)):
        yield "### Quality\n"
        yield table(["Figure", "Graph", "Sage", "Peers"], quality)
    yield "### Every peer\n"
    header = ["Problem", "Graph", "Sage, s", "Fastest peer's variant", "Its MiB", "Peers"]
    yield table(header, map(_details, cells))


def _ratio(cell: Cell, peer: str) -> str:
    return ("" if cell.peers[peer].rounds else ">") + f"{cell.ratio(peer):.2f}"


def _summary(cells: list[Cell], rival: Callable[[Cell], str | None]) -> str:
    rows = []
    for group, title, problems in _SUMMARIES:
        played = [cell for cell in cells if cell.group == group and cell.problem in problems]
        pairs = [(cell, peer) for cell in played if (peer := rival(cell))]
        if not pairs:
            continue
        ratios = [cell.ratio(peer) for cell, peer in pairs]
        is_bound = any(not cell.peers[peer].rounds for cell, peer in pairs)
        mean = ">" * is_bound + f"{statistics.geometric_mean(ratios):.2f}"
        cell, peer = pairs[ratios.index(min(ratios))]
        least = f"{_ratio(cell, peer)} ({cell.problem} on {cell.graph})"
        lost = sum(ratio < 1 for ratio in ratios) + sum(not each.sage.rounds for each in played)
        rows.append([group, title, f"{len(pairs)} of {len(played)}", mean, least, str(lost)])
    header = ["Graphs", "Problems", "Cells with a ratio", "Geometric mean", "Least", "Lost"]
    return table(header, rows) if rows else ""


def _by_problem_and_graph(cells: list[Cell], entry: Callable[[Cell], str]) -> str:
    entries = {(cell.problem, cell.graph): entry(cell) for cell in cells}
    problems = dict.fromkeys(cell.problem for cell in cells)
    graphs = dict.fromkeys(cell.graph for cell in cells)
    rows = ([each, *(entries.get((each, graph), "") for graph in graphs)] for each in problems)
    return table(["Problem", *graphs], rows)


def _memory(cell: Cell) -> str:
    return f"{cell.sage.private_bytes / MIB:.0f} / {cell.budget / MIB:.0f}"


def _quality(cells: list[Cell]) -> Iterable[list[str]]:
    for name in _QUALITIES:
        for cell in (cell for cell in cells if name in cell.sage.answer):
            theirs = {peer: timing.answer.get(name) for peer, timing in cell.peers.items()}
            peers = ", ".join(f"{value:,.8g} ({peer})" for peer, value in theirs.items() if value)
            yield [name, cell.graph, f"{cell.sage.answer[name]:,.8g}", peers]


def _details(cell: Cell) -> list[str]:
    peers = [
        f"{peer} {_ratio(cell, peer)}" + "*" * bool(timing.rounds and not cell.compared(peer))
        for peer, timing in cell.peers.items()
    ]
    peers += [f"{peer} {why}" for peer, why in cell.absent.items()]
    variant = memory = ""
    if peer := cell.fastest():
        variant = cell.peers[peer].variant
        resident = cell.peers[peer].resident_bytes  # It is 0 if the peer ended before it was read.
        memory = f"{resident / MIB:.0f}" if resident else ""
    return [cell.problem, cell.graph, f"{cell.sage.median:.4f}", variant, memory, ", ".join(peers)]


def _growth(cells: list[Cell]) -> str:
    """The cells hold each problem on each family at two scales, the smaller first."""
    families: dict[tuple[str, str], list[Cell]] = {}
    for cell in cells:
        families.setdefault((cell.problem, cell.graph.rstrip("0123456789")), []).append(cell)
    rows, ratios = [], []
    for (problem, family), (small, *_, large) in (x for x in families.items() if len(x[1]) > 1):
        if (peer := large.fastest()) and peer in small.peers:
            own = large.sage.median / small.sage.median * small.arcs / large.arcs
            ratios.append(small.ratio(peer) / large.ratio(peer))
            theirs = f"{own / ratios[-1]:.2f} ({peer})"
            rows.append([problem, family, f"{own:.2f}", theirs, _ratio(large, peer)])
    header = ["Problem", "Graph", "Sage's growth", "Fastest peer's", "Its time over Sage's"]
    mean = statistics.geometric_mean(ratios or [1])
    return table(header, rows) + f"\nTime an arc grows {mean:.2f} times as much as the peers'.\n"


def main() -> int:
    parser = argparse.ArgumentParser("tools/bench report", description=__doc__)
    parser.add_argument("results", type=Path, help="the JSON file that a contest wrote")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw the ratios too")
    options = parser.parse_args()
    return show(Results.load(options.results), options.plot)
