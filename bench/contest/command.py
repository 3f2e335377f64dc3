"""Run Sage and its peers in turn on the same graphs, compare their answers, and print ratios."""

import argparse
import functools
import importlib
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

from .. import ours, real
from ..graphs import NAMES, Workload
from ..measure import CLIQUES, Settings
from ..options import add_workload_options, workloads
from ..peers import toggle_tree
from ..peers.programs import Programs
from ..report import table
from . import conversion, report, sage_cases
from .cell import Cell, Results
from .library import Library
from .referee import Referee
from .sources import Sources
from .trial import Engine

_FOLDERS = (
    "toggle-tree",
    "gap",
    "wasp",
    "connectit",
    "pasgal",
    "pivotscale",
    "gbbs",
    "galois",
    "paper",
)
_LIBRARIES = {  # the name in tables, and the package
    "networkit": ("NetworKit", "networkit"),
    "networkit_weighted": ("NetworKit, weighted", "networkit"),
    "igraph": ("igraph", "igraph"),
    "scipy": ("SciPy", "scipy"),
}
_UNDIRECTED = ("cnr", "dblp", "highways")
_GRAPHS = (*_UNDIRECTED, real.DIRECTED, *(name + real.TILED for name in _UNDIRECTED), *NAMES[::-1])
_CLIQUE_GRAPHS = ("cnr", "dblp")


def _parse(epilog: str) -> argparse.Namespace:
    parser = argparse.ArgumentParser("tools/bench", description=__doc__, epilog=epilog)
    add = parser.add_argument
    add("--problems", nargs="+", choices=[*sage_cases.CASES, "convert"], metavar="PROBLEM")
    add("--libraries", nargs="*", choices=_LIBRARIES, default=_LIBRARIES, help="peers from PyPI")
    add("--peers", type=Path, metavar="FOLDER", help="holds NAME/bin for each peer, or icebug/lib")
    for option in _FOLDERS:
        add(f"--{option}", type=Path, metavar="FOLDER", help="a folder of this peer's programs")
    add("--icebug", type=Path, metavar="FOLDER", help="where `pip install --target` put icebug")
    add("--timeout", type=float, default=90, help="seconds for any one call (90)")
    add("--paper-patience", type=float, default=4, help="seconds for the paper's code if slow (4)")
    add("--no-heats", action="store_true", help="try every peer on the large graphs too")
    add("--results", type=Path, metavar="FILE", help="where to save them (FOLDER/contest.json)")
    add("--resume", action="store_true", help="keep the cells that are saved, and play the rest")
    add("--prepare", action="store_true", help="only write the graphs, in every form")
    add("--plot", type=Path, metavar="FILE", help="draw the ratios to the fastest peer")
    add("--from-scale", type=int, metavar="SCALE", help="also run there, and compare the growth")
    add("--tiled-arcs", type=int, default=real.TILED_ARCS, help="at least; 0 obeys --scale (20 M)")
    add_workload_options(parser, _GRAPHS, rounds=3)
    options = parser.parse_args()
    if options.rounds < 1:
        parser.error("--rounds must be at least 1")
    if options.peers and not options.peers.is_dir():
        parser.error(f"{options.peers} is not a folder")
    return options


def _folder(options: argparse.Namespace, peer: str, inner: str) -> Path | None:
    given: Path | None = getattr(options, peer.replace("-", "_"))
    if given is None and options.peers and (options.peers / peer / inner).is_dir():
        return Path(options.peers, peer, inner)
    return given


def _peers(options: argparse.Namespace) -> list[Engine]:
    """Those that are most often the fastest come first, so that the rest are stopped sooner."""
    peers: list[Engine] = [
        Programs(importlib.import_module(f"bench.peers.{peer.replace('-', '_')}"), folder)
        for peer in _FOLDERS
        if (folder := _folder(options, peer, "bin"))
    ]
    if folder := _folder(options, "icebug", "lib"):
        peers.append(Library("icebug", "bench.peers.icebug", "icebug", folder))
    for library in options.libraries:
        name, package = _LIBRARIES[library]
        peers.append(Library(name, f"bench.peers.{library}", package))
    return peers


def _commit() -> str:
    command = ["git", "-C", str(Path(__file__).parent), "describe", "--always", "--dirty"]
    try:
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()
    except (OSError, subprocess.CalledProcessError):
        return ""


def _problems(options: argparse.Namespace, work: Workload) -> list[str]:
    if options.problems:
        return ours.suited((each for each in options.problems if each != "convert"), work)
    if work.directed:
        return ["strongly-connected-components"]
    return [*ours.PROBLEMS, *(CLIQUES if work.family in _CLIQUE_GRAPHS else ())]


def _prepare(work: Workload, problems: list[str]) -> None:
    for each in filter(None, (work.smaller(), work)):
        for weighted in (False, True):
            each.gap(weighted)
            each.gbbs(weighted)
        if "bellman-ford" in problems:
            replace(each, negative=True).gbbs(True)


def _results(options: argparse.Namespace, path: Path, versions: dict[str, str]) -> Results:
    results = Results(options.threads, options.rounds, versions)
    if not options.resume:
        return results
    saved = Results.load(path)
    if replace(saved, cells=[], sittings=1) != results:
        raise SystemExit(f"{path} has other threads, rounds or versions, so it cannot be resumed")
    return replace(saved, sittings=saved.sittings + 1)


def _announce(cell: Cell, seconds: float) -> None:
    outcome = f"{cell.sage.median:.3f} s, {report.against_fastest(cell) or 'no peer'}"
    print(f"{cell.problem} on {cell.graph}: {outcome} (in {seconds:.0f} s)", file=sys.stderr)


def main(epilog: str = "") -> int:
    options = _parse(epilog)
    works = workloads(options)
    if options.from_scale:
        works = [replace(work, scale=options.from_scale) for work in works] + works
    if options.prepare:
        for work in works:
            _prepare(work, _problems(options, work))
        return 0

    sage = Library("Sage", sage_cases.__name__, "sage-graph")
    peers = _peers(options)
    versions = {sage.name: _commit() or sage.version} | {peer.name: peer.version for peer in peers}
    path = options.results or options.folder / "contest.json"
    results = _results(options, path, versions)
    folder = _folder(options, "toggle-tree", "bin")
    sources = Sources(functools.partial(toggle_tree.draws, folder) if folder else None)
    referee = Referee(sage, peers, sources, not options.no_heats, options.paper_patience)
    for work in works:
        settings = Settings(work, options.threads, options.rounds, options.timeout)
        _ = work.source, work.sources  # These are chosen on first use, which must not be timed.
        try:
            for problem in _problems(options, work):
                if all(
                    (cell.problem, cell.graph) != (problem, work.name) for cell in results.cells
                ):
                    start = time.perf_counter()
                    results.cells.append(referee.play(problem, settings))
                    results.save(path)
                    _announce(results.cells[-1], time.perf_counter() - start)
        finally:
            for engine in (sage, *peers):
                engine.close()

    if "convert" in (options.problems or ()) and not works[0].directed:
        settings = Settings(works[0], options.threads, options.rounds, options.timeout)
        rows = conversion.compare(settings, _folder(options, "gap", "bin"))
        print(table(["Graph", "Program", "s", "GAP / Sage", "Private MiB"], rows))
    return report.show(results, options.plot, growth=bool(options.from_scale))
