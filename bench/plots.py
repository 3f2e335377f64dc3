"""Draw two of the manual's plots: a cache's share of the file, and the modelled speed-up."""

import argparse
import functools
from dataclasses import replace
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

import psam_sim
import sage

from . import ours
from .device import evict
from .graphs import Workload
from .measure import Settings
from .options import add_workload_options, workloads

_SHARES = (1 / 16, 1 / 8, 1 / 4, 1 / 2, 1)
_CORES = (1, 2, 4, 8, 16, 24, 32, 48, 64, 96)
_PROBLEMS = ("bfs", "shortest-paths", "connected-components", "core-numbers", "pagerank")


def _by_share(work: Workload, settings: Settings, reads: Any, times: Any) -> None:
    """Each point is the quickest of some cold calls on the compressed file."""
    if not (path := work.folder / f"{work.name}-compressed.sgr").exists():
        sage.convert(work.sgr(), path, compress=True).close()
    size = path.stat().st_size

    def cold(problem: str, share: float) -> tuple[float, float]:
        evict(path)
        with sage.open(path, check="quick", cache=int(share * size)) as g:
            result = ours.CASES[problem][0](g, settings)
            return result.seconds, result.bytes_read / size

    for problem in _PROBLEMS:
        points = [min(cold(problem, x) for _ in range(settings.rounds)) for x in _SHARES]
        seconds, read = zip(*points, strict=True)
        print(problem, *(f"{a:.2f} s, {b:.2f} reads;" for a, b in points), flush=True)
        reads.plot(_SHARES, read, "o-", label=problem)
        times.plot(_SHARES, seconds, "o-")
    for axes, label in ((reads, "times that the file is read"), (times, "seconds, cold")):
        axes.set_xscale("log", base=2)
        axes.set_xticks(_SHARES, [f"1/{round(1 / x)}" if x < 1 else "all" for x in _SHARES])
        axes.set(xlabel="share of the file that the cache holds", ylabel=label, ylim=0)


def _by_cores(settings: Settings, axes: Any) -> None:
    g, many = ours.load(settings), replace(settings, threads=_CORES[-1])
    axes.plot(_CORES, _CORES, color="#bbbbbb", linewidth=1)
    for problem in _PROBLEMS:
        cost = psam_sim.measure(functools.partial(ours.CASES[problem][0], g, many), pieces=True)
        axes.plot(_CORES, list(map(cost.speedup, _CORES)), "o-", markersize=3, label=problem)
    axes.set(xlabel="cores", ylabel="modelled speed-up", xlim=0, ylim=0)


def main() -> int:
    parser = argparse.ArgumentParser("tools/bench plots", description=__doc__)
    add_workload_options(parser, graphs=("cnr-tiled",))
    parser.add_argument("--tiled-arcs", type=int, default=40_000_000, help="at least (40 M)")
    parser.add_argument("--output", type=Path, default=Path("docs"), help="the folder (docs)")
    options = parser.parse_args()
    work = next(iter(workloads(options)))
    settings = Settings(work, options.threads, options.rounds, 0)
    _ = settings.source  # which is found once, and not inside a call
    shares, cores = Figure((9, 3.6), layout="constrained"), Figure((7, 3.8), layout="constrained")
    _by_share(work, settings, *shares.subplots(1, 2))
    _by_cores(settings, cores.subplots())
    for name, figure in (("share-in-memory", shares), ("speed-up", cores)):
        figure.legend(loc="outside lower center", ncols=len(_PROBLEMS), frameon=False, fontsize=9)
        figure.savefig(options.output / f"{name}.svg", metadata={"Date": None, "Creator": None})
    return 0
