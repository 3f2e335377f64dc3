"""The block model's predicted times beside measured ones, on graphs that did not calibrate it."""

import argparse
import statistics

import numpy as np

import psam_sim
import sage
from psam_sim._calibration import counted_and_timed
from psam_sim._claims._table import PROBLEMS

from .report import table

_WEIGHTS = (1, 20)


def _shuffled(g: sage.Graph) -> sage.Graph:
    u, v, w = map(np.concatenate, zip(*g.edge_batches(rows=True), strict=True))
    ids = np.random.default_rng(0).permutation(g.n)
    return sage.Graph.from_edges(ids[u], ids[v], w, n=g.n)


def main() -> int:
    parser = argparse.ArgumentParser("tools/bench predictions", description=__doc__)
    parser.add_argument("files", nargs="*", help="undirected graphs of your own, to add")
    parser.add_argument("--side", type=int, default=500, help="of the grids (500)")
    options = parser.parse_args()
    grid = sage.generate.grid(options.side, weights=_WEIGHTS)
    graphs = {"grid": grid, "grid, shuffled": _shuffled(grid)}
    graphs["kronecker"] = sage.generate.kronecker(grid.n.bit_length() - 2, 6, weights=_WEIGHTS)
    graphs |= {name: sage.read(name) for name in options.files}
    errors, slowdowns = dict[tuple[str, str], float](), []
    for name, g in graphs.items():
        x = psam_sim.Instance(g)
        for problem, call in PROBLEMS.items():
            cost, seconds = counted_and_timed(call, x)
            errors[problem, name] = psam_sim.DRAM.predict(cost, cost.threads).seconds / seconds
            slowdowns.append(psam_sim.measure(call, x).result.seconds / seconds)
    rows = [[problem, *(f"{errors[problem, name]:.2f}" for name in graphs)] for problem in PROBLEMS]
    factors = [max(error, 1 / error) for error in errors.values()]
    print(table(["Predicted over measured", *graphs], rows))
    print(
        f"Off by {statistics.median(factors):.2f} in the median, and {max(factors):.2f} at worst."
    )
    print(
        f"The word model takes {statistics.median(slowdowns):.0f} times as long as production in "
        f"the median, and {max(slowdowns):.0f} at worst."
    )
    return 0
