"""What the study says of each experiment. Every sentence about our results comes from its table."""

import statistics
from collections.abc import Callable, Iterable
from typing import NamedTuple

from . import _paper
from ._experiments import CORES, OMEGAS, Table

_AGREEMENT = 1.5


class Section(NamedTuple):
    title: str
    method: str
    paper: str
    verdict: Callable[[Table], str]
    needs: str | None = None  # the problem that it is about, if it is about one


def _compare(ours: float, paper: float) -> str:
    if 1 / _AGREEMENT <= ours / paper <= _AGREEMENT:
        return f"is within a factor of {_AGREEMENT} of the paper's {paper:.2f}"
    return f"is {'larger' if ours > paper else 'smaller'} than the paper's {paper:.2f}"


def _listed(items: Iterable[str]) -> str:
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last


def _graphs(table: Table) -> str:
    ours = max(row["arcs"] for row in table if row["source"] == "this study")
    times = max(row["arcs"] for row in table if row["source"] == "the paper") / ours
    return f"The paper's largest graph has {times:,.0f} times the arcs of the largest one here."


def _scalability(table: Table) -> str:
    found = {row["problem"]: row[f"modelled on {CORES[-1]}"] for row in table}
    narrow = [problem for problem, speedup in found.items() if speedup < _paper.SPEEDUPS[0]]
    text = (
        f"On {CORES[-1]} cores the modelled speed-up is from {min(found.values()):.1f} to "
        f"{max(found.values()):.1f}, and {statistics.geometric_mean(found.values()):.1f} in "
        "geometric mean."
    )
    return text + (f" It is below the paper's least for {_listed(narrow)}." if narrow else "")


def _filter(table: Table) -> str:
    gains = {f"{row['graph']} ({row['layout']})": row["graph over filter"] for row in table}
    low = [
        name for name, row in zip(gains, table, strict=True) if gains[name] < row["paper, least"]
    ]
    text = f"A graph is {min(gains.values()):.1f} to {max(gains.values()):.1f} times its filter."
    return text + (f" That is less than in the paper for {_listed(low)}." if low else "")


def _omega(table: Table) -> str:
    sentences = []
    for variant in dict.fromkeys(row["variant"] for row in table if row["variant"] != "Sage"):
        rows = [row for row in table if row["variant"] == variant]
        mean = statistics.geometric_mean(row["over Sage"] for row in rows if row["omega"] == 4)
        sentences.append(f"At ω = 4, “{variant}” counts {mean:.2f} times Sage's work.")
        # Work rises with ω, so the last ω at which Sage loses stands for all those below it.
        lost = {row["problem"]: row["omega"] for row in rows if row["over Sage"] < 0.99}
        if lost:
            where = (
                f"{problem} " + ("at every ω" if w == OMEGAS[-1] else f"up to ω = {w}")
                for problem, w in lost.items()
            )
            sentences.append(f"Sage loses to it on {_listed(where)}.")
    return " ".join(sentences)


def _ratio(table: Table, upper: str, lower: str, paper: float) -> str:
    seconds = {(row["problem"], row["system"]): row["seconds"] for row in table}
    ratios = {p: seconds[p, upper] / seconds[p, lower] for p, system in seconds if system == upper}
    mean = statistics.geometric_mean(ratios.values())
    text = f"{upper} takes {mean:.2f} times as long as {lower}, which {_compare(mean, paper)}."
    ours_above = upper.startswith("Sage")
    lost = [p for p, ratio in ratios.items() if (ratio > 1.01 if ours_above else ratio < 0.99)]
    if lost and ours_above != lower.startswith("Sage"):
        text += (
            f" Sage loses on {'all of them' if len(lost) == len(ratios) > 2 else _listed(lost)}."
        )
    return text


def _systems(table: Table) -> str:
    ours = "Sage on Optane"
    return " ".join(
        [
            _ratio(table, "The baseline in Memory Mode", ours, _paper.MEMORY_MODE_OVER_SAGE),
            _ratio(table, "The baseline on libvmmalloc", ours, _paper.LIBVMMALLOC_OVER_SAGE),
            _ratio(table, ours, "Sage in DRAM", _paper.OPTANE_OVER_DRAM),
        ]
    )


def _memory(table: Table) -> str:
    degree = min((row["degree"] for row in table), key=lambda each: abs(each - 63))
    rows = {row["traversal"]: row for row in table if row["degree"] == degree}
    ours = rows.pop("edgeMapChunked")
    sentences = [
        f"At degree {degree:g}, edgeMapChunked takes {ours['bytes per vertex']:.1f} bytes a "
        f"vertex, and a measured {1000 * ours['measured s']:.2f} ms."
    ]
    for name, row in rows.items():
        memory, time = (row[key] / ours[key] for key in ("bytes per vertex", "simulated s"))
        sentences.append(
            f"{name} takes {memory:.1f} times that memory, which "
            f"{_compare(memory, row['paper'] / ours['paper'])}. Its simulated time is {time:.2f} "
            f"times, which {_compare(time, row['paper s'] / ours['paper s'])}"
            + (", and Sage loses there." if min(memory, time) < 1 else ".")
        )
    return " ".join(sentences)


def _blocks(table: Table) -> str:
    first, last = table[0], table[2]
    work = last["ratio"] / first["ratio"] if first["ratio"] else 1
    time = last["measured s"] / first["measured s"]
    return (
        f"Total work is {first['ratio']:.1f} times the intersection work with blocks of 64, and "
        f"{last['ratio']:.1f} with 256. That growth, of {work:.2f}, "
        f"{_compare(work, last['paper'] / first['paper'])}. The measured time grows {time:.2f} "
        f"times, which {_compare(time, last['paper s'] / first['paper s'])}."
    )


def _direction(table: Table) -> str:
    gains = _listed(f"{row['gain in time']:.1f} on {row['graph']}" for row in table)
    first = _compare(table[0]["gain in time"], _paper.DIRECTION_GAIN)
    lost = [row["graph"] for row in table if row["gain in time"] < 0.95]
    text = f"The gain in time is {gains}. The first {first}."
    return text + (f" Choosing a direction loses on {_listed(lost)}." if lost else "")


def _prediction(table: Table) -> str:
    factors = [max(1 + row["error"], 1 / (1 + row["error"])) for row in table]
    worst = table[factors.index(max(factors))]
    optane = statistics.geometric_mean(row["predicted Optane / DRAM"] for row in table)
    return (
        f"The prediction is off by a factor of {statistics.median(factors):.2f} in the median, and "
        f"{max(factors):.2f} at worst, for {worst['problem']} on {worst['graph']}. On Optane it is "
        f"{optane:.2f} times the time in DRAM, which {_compare(optane, _paper.OPTANE_OVER_DRAM)}."
    )


def _projection(table: Table) -> str:
    largest = [row for row in table if row["graph"] == "Hyperlink2012"]
    most = max(largest, key=lambda row: row["projected GB"])
    text = f"On Hyperlink2012 the most is {most['projected GB']:.0f} GB, for {most['problem']}."
    for row in (row for row in largest if row["paper GB"]):
        size = row["projected GB"]
        text += f" BFS is projected at {size:.0f} GB, which {_compare(size, row['paper GB'])}."
    if over := [row["problem"] for row in largest if row["projected GB"] > _paper.DRAM_GB]:
        text += f" The paper's DRAM would not hold {_listed(over)}."
    return text


SECTIONS = {
    "graphs": Section(
        "The paper's Table 2: the graphs",
        "An undirected edge counts as two arcs.",
        "Three social networks and three web crawls, all made undirected.",
        _graphs,
    ),
    "scalability": Section(
        "The paper's Figure 6: speed-up",
        "Modelled, from the counted pieces of the default calls as they are cut for 96 threads. "
        "The model has no contention and no limit on bandwidth. A small graph has short rounds, "
        "and so scales worse than a large one. The speed-up on this machine's threads is measured.",
        "From 9 to 63, measured on 48 cores with 96 threads, on the three web crawls.",
        _scalability,
    ),
    "filter_size": Section(
        "The size of the filter",
        "Measured, for a filter that keeps every arc of the graph without its weights. It takes 16 "
        "bytes for each vertex and for each block of arcs, so it saves little at low degrees.",
        "The filter is 4.6 to 8.1 times smaller than the CSR graphs, and 2.7 to 2.9 times smaller "
        "than the compressed ones.",
        _filter,
    ),
    "omega": Section(
        "Work against ω",
        "Counted, in words. The traversals have strict small memory, and spill beyond it.",
        "Sage's work does not depend on ω, and GBBS's grows with it.",
        _omega,
    ),
    "systems": Section(
        "The paper's Figures 1 and 7",
        "Simulated, by the paper's methods, with every model charged in blocks of 256 bytes, and "
        "with as much DRAM for Memory Mode as Sage takes. The processor's cache is scaled to a "
        "64th of the graph. The baseline is Sage's own kernel, deleting edges in place where it "
        "uses a filter, so this compares uses of memory and not programs. One time is measured.",
        "Times on real Optane, on Hyperlink2012 and ClueWeb. Its baseline is GBBS. It also "
        "times GBBS in DRAM, and Galois, which have no counterpart here.",
        _systems,
    ),
    "traversal_memory": Section(
        "The paper's Table 5: three sparse traversals",
        "A BFS of sparse rounds only. Memory is counted as it is allocated, where the paper counts "
        "the pages that are touched. Times are simulated, and Sage's own is also measured.",
        "On Hyperlink2012, of degree 63, with dense rounds too: 115 GB and 12.5 s for "
        "edgeMapSparse, 90.3 GB and 12.3 s for edgeMapBlocked, and 87.5 GB and 12.2 s for "
        "edgeMapChunked.",
        _memory,
        "bfs",
    ),
    "block_size": Section(
        "The paper's Table 4: the filter's block size in triangle counting",
        "Large-memory reads during the intersections are counted. On CSR just the active arcs are "
        "read, which is the intersection work; on a compressed graph whole blocks are, which is "
        "the total. Times are measured, on the compressed graph.",
        "On ClueWeb the total is 3.2, 4.3 and 5.7 times the intersection work at 64, 128 and 256, "
        "and the times are 489, 567 and 683 s.",
        _blocks,
        "triangle-count",
    ),
    "direction": Section(
        "The gain from direction optimization",
        "A BFS of sparse rounds over one that chooses. Work is counted, and time is measured.",
        "3.1 times in time, on Hyperlink2012.",
        _direction,
        "bfs",
    ),
    "prediction": Section(
        "Predicted against measured time",
        "The default calls, by the block model, calibrated on four other graphs on this machine.",
        "Sage took 1.05 times as long on Optane as in DRAM.",
        _prediction,
    ),
    "projection": Section(
        "DRAM for the paper's six graphs",
        "Projected from the counted bytes for each vertex and arc. These six were not run.",
        "All 18 problems ran in 375 GB, and BFS on Hyperlink2012 took 87.5 GB.",
        _projection,
    ),
}
