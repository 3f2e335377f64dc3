"""What the study says of each experiment: the method, the paper's finding, and ours."""

import statistics
from collections.abc import Callable
from typing import NamedTuple

from ._experiments import Table


class Section(NamedTuple):
    title: str
    method: str
    paper: str
    verdict: Callable[[Table], str]


def _compare(ours: float, paper: float) -> str:
    if 1 / 1.5 <= ours / paper <= 1.5:
        return "agrees with the paper to within a factor of 1.5"
    return f"disagrees with the paper: it is {'larger' if ours > paper else 'smaller'} here"


def _omega(table: Table) -> str:
    def mean(variant: str) -> float:
        rows = [row for row in table if (row["variant"], row["omega"]) == (variant, 4)]
        return statistics.geometric_mean(row["over Sage"] for row in rows)

    large = mean("all in large memory")
    return (
        f"At ω = 4, everything in large memory takes {large:.2f} times Sage's work, Memory Mode "
        f"{mean('Memory Mode'):.2f}, and deleting in place {mean('in place'):.2f}. The first "
        f"{_compare(large, 6.69)}. The paper's figures are times of other code on real Optane, "
        "where reads are slower too, and a write moves 256 bytes."
    )


def _memory(table: Table) -> str:
    at = {row["traversal"]: row["bytes per vertex"] for row in table if row["paper"]}
    ratio = at["edgeMapSparse"] / at["edgeMapChunked"]
    return (
        f"At degree 64, edgeMapSparse takes {ratio:.1f} times "
        f"edgeMapChunked's {at['edgeMapChunked']:.1f} "
        f"bytes a vertex, which {_compare(ratio, 115 / 87.5)}. "
        "The paper's 1.31 is with dense rounds; "
        "its sparse-only runs needed 492 GB against 120. It counts touched pages, where we count "
        "allocations, so edgeMapBlocked is level with edgeMapSparse here."
    )


def _blocks(table: Table) -> str:
    first, last = table[0]["ratio"], table[2]["ratio"]
    return (
        f"Total work is {first:.1f} times the intersection work with blocks of 64, "
        f"and {last:.1f} with "
        f"256. That growth, of {last / first:.2f}, {_compare(last / first, 12.8 / 7.16)}."
    )


def _direction(table: Table) -> str:
    gains = ", ".join(f"{row['gain in time']:.1f} on {row['graph']}" for row in table)
    return f"The gain in time is {gains}. The first {_compare(table[0]['gain in time'], 3.1)}."


def _prediction(table: Table) -> str:
    factors = [max(1 + row["error"], 1 / (1 + row["error"])) for row in table]
    optane = statistics.geometric_mean(row["predicted Optane / DRAM"] for row in table)
    return (
        f"The prediction is off by a factor of {statistics.median(factors):.1f} in the median, and "
        f"{max(factors):.1f} at worst: the model charges the same for "
        "a cached access and a random one, "
        f"and nothing for arithmetic. It predicts {optane:.2f} times the DRAM time on Optane, "
        f"which {_compare(optane, 1.01)}. Prefetching hides much of the latency of reads in order."
    )


def _projection(table: Table) -> str:
    largest = [row for row in table if row["graph"] == "Hyperlink2012"]
    bfs, most = largest[0]["projected GB"], max(largest, key=lambda row: row["projected GB"])
    return (
        f"On Hyperlink2012, BFS is projected at {bfs:.0f} GB, which {_compare(bfs, 87.5)}. "
        f"The most is {most['projected GB']:.0f} GB, for {most['problem']}."
    )


SECTIONS = {
    "omega": Section(
        "Work against ω",
        "Counted on a Kronecker graph. The traversals have strict small memory, "
        "and spill beyond it. "
        "Memory Mode is simulated, with a cache a quarter of the graph's size.",
        "Sage ran 6.69 times as fast as GBBS on libvmmalloc, "
        "and 1.87 times as fast as in Memory Mode.",
        _omega,
    ),
    "traversal_memory": Section(
        "Peak memory of the three sparse traversals",
        "A BFS of sparse rounds only, on uniform graphs.",
        "On Hyperlink2012, of degree 63: 115 GB for edgeMapSparse, "
        "90.3 for edgeMapBlocked and 87.5 "
        "for edgeMapChunked.",
        _memory,
    ),
    "block_size": Section(
        "Filter block size in triangle counting",
        "Large-memory reads during the intersections. On CSR just the active arcs are read, "
        "which is the intersection work; on a compressed graph whole blocks are, "
        "which is the total.",
        "On ClueWeb the total is 3.2, 4.3 and 5.7 times the intersection work, at 64, 128 and 256.",
        _blocks,
    ),
    "direction": Section(
        "The gain from direction optimization",
        "A BFS of sparse rounds over one that chooses. Work is counted, and time is measured.",
        "3.1 times in time, on Hyperlink2012.",
        _direction,
    ),
    "prediction": Section(
        "Predicted against measured time",
        "W / p + D, with one constant calibrated on three kernels on another graph.",
        "Sage on Optane took 1.01 times as long as GBBS in DRAM.",
        _prediction,
    ),
    "projection": Section(
        "DRAM for the paper's six graphs",
        "Projected from the measured bytes for each vertex and arc. These graphs were not run.",
        "All 18 problems ran in 375 GB, and BFS on Hyperlink2012 took 87.5 GB.",
        _projection,
    ),
}
