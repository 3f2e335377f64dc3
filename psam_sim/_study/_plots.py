"""One figure for each of the study's tables."""

from collections import defaultdict
from typing import Any

from matplotlib.figure import Figure

from . import _paper
from ._experiments import CORES, Table

_COLORS = {
    "Sage": "#1b7837",
    "edgeMapChunked": "#1b7837",
    "edgeMapBlocked": "#2166ac",
    "edgeMapSparse": "#762a83",
    "in place": "#e08214",
    "all in large memory": "#b2182b",
    "Sage here": "black",
    "Sage in DRAM": "#7fbf7b",
    "Sage on Optane": "#1b7837",
    "The baseline in Memory Mode": "#777777",
    "The baseline on libvmmalloc": "#b2182b",
}


def _by(table: Table, key: str) -> dict[str, dict[str, list[Any]]]:
    """The table's columns, for each value of one of them."""
    groups: dict[str, dict[str, list[Any]]] = defaultdict(lambda: defaultdict(list))
    for row in table:
        for name, value in row.items():
            groups[row[key]][name].append(value)
    return groups


def _figure(panels: int = 1, width: float = 7, height: float = 3.6) -> tuple[Figure, Any]:
    figure = Figure((width, height), layout="constrained")
    axes = figure.subplots(1, panels, squeeze=False)[0]
    for each in axes:
        each.spines[["top", "right"]].set_visible(False)
    return figure, axes if panels > 1 else axes[0]


def _doubling_ticks(axes: Any, ticks: list[int]) -> None:
    axes.set_xscale("log", base=2)
    axes.set_xticks(ticks, map(str, ticks))


def graphs(table: Table) -> Figure:
    figure, axes = _figure()
    for source, data in _by(table, "source").items():
        axes.semilogx(data["vertices"], data["mean degree"], "o", label=source)
    for row in table:
        place = (row["vertices"], row["mean degree"])
        axes.annotate(row["graph"], place, (0, 5), textcoords="offset points", ha="center", size=8)
    axes.set(xlabel="vertices", ylabel="mean degree", ylim=0)
    axes.legend(frameon=False)
    return figure


def scalability(table: Table) -> Figure:
    figure, axes = _figure(width=9, height=2 + 0.22 * len(table))
    problems = [row["problem"] for row in table]
    axes.axvspan(*_paper.SPEEDUPS, color="#eeeeee", label="the paper's range, measured")
    for column, style in (
        (f"modelled on {CORES[-1]}", "o"),
        (f"modelled on {CORES[2]}", "."),
        ("measured here", "kx"),
    ):
        axes.plot([row[column] for row in table], problems, style, label=column)
    axes.set(xlabel="speed-up over one thread", xlim=0)
    axes.invert_yaxis()
    figure.legend(loc="outside right center", frameon=False)
    return figure


def filter_size(table: Table) -> Figure:
    figure, axes = _figure()
    for shift, (layout, data) in zip((-0.2, 0.2), _by(table, "layout").items(), strict=True):
        places = [i + shift for i in range(len(data["graph"]))]
        bars = axes.bar(places, data["graph over filter"], 0.4, label=layout)
        color, label = bars[0].get_facecolor(), f"{layout}, in the paper"
        axes.axhspan(*_paper.FILTER_GAINS[layout], color=color, alpha=0.2, label=label)
    axes.set_xticks(range(len(data["graph"])), data["graph"])
    axes.set(ylabel="the graph's size over the filter's")
    figure.legend(loc="outside right center", frameon=False)
    return figure


def omega(table: Table) -> Figure:
    problems = list(_by(table, "problem"))
    figure, panels = _figure(len(problems), max(7, 2.2 * len(problems)), 3.4)
    panels = panels if len(problems) > 1 else [panels]
    lines = {}
    for axes, problem in zip(panels, problems, strict=True):
        for variant, data in _by(
            [row for row in table if row["problem"] == problem], "variant"
        ).items():
            style = {
                "color": _COLORS[variant],
                "marker": "o",
                "markersize": 3,
                "linewidth": 1.3 + (variant == "Sage"),
            }
            millions = [work / 1e6 for work in data["work"]]
            (lines[variant],) = axes.plot(data["omega"], millions, **style)
        _doubling_ticks(axes, data["omega"])
        axes.set(xlabel="ω, the cost of a write", ylim=0)
        axes.set_title(problem, fontsize=10)
    panels[0].set(ylabel="counted work, in millions")
    figure.legend(
        list(lines.values()), list(lines), loc="outside lower center", ncols=6, frameon=False
    )
    return figure


def systems(table: Table) -> Figure:
    problems = list(_by(table, "problem"))
    figure, axes = _figure(width=9, height=2 + 0.22 * len(problems))
    for name, data in _by(table, "system").items():
        kind = data["kind"][0]
        style = {"color": _COLORS[name], "marker": "x" if kind == "measured" else "o", "alpha": 0.8}
        axes.semilogx(
            data["seconds"], data["problem"], linestyle="", label=f"{name}, {kind}", **style
        )
    axes.set(xlabel="seconds")
    axes.invert_yaxis()
    figure.legend(loc="outside right center", frameon=False)
    return figure


def traversal_memory(table: Table) -> Figure:
    figure, axes = _figure()
    for name, data in _by(table, "traversal").items():
        style = {"color": _COLORS[name], "linestyle": "--" if name == "edgeMapSparse" else "-"}
        axes.plot(data["degree"], data["bytes per vertex"], marker="o", label=name, **style)
    _doubling_ticks(axes, [round(each) or 1 for each in data["degree"]])
    axes.set(xlabel="average degree", ylabel="peak bytes for each vertex", ylim=0)
    axes.legend(frameon=False)
    return figure


def block_size(table: Table) -> Figure:
    figure, axes = _figure()
    sizes = [row["block size"] for row in table]
    axes.plot(
        sizes,
        [row["ratio"] for row in table],
        "o-",
        color=_COLORS["Sage"],
        label="total work, here",
    )
    axes.plot(
        sizes,
        [row["paper"] for row in table],
        "s--",
        color="#777777",
        label="total work, the paper's ClueWeb",
    )
    axes.axhline(1, color="black", linewidth=1, label="intersection work")
    _doubling_ticks(axes, sizes)
    axes.set(xlabel="block size", ylabel="over the intersection work", ylim=0)
    axes.legend(frameon=False)
    return figure


def direction(table: Table) -> Figure:
    figure, axes = _figure()
    for shift, column, color in (
        (-0.2, "gain in work", "#1b7837"),
        (0.2, "gain in time", "#2166ac"),
    ):
        places = [i + shift for i in range(len(table))]
        axes.bar(places, [row[column] for row in table], 0.4, color=color, label=column)
    axes.axhline(
        _paper.DIRECTION_GAIN,
        color="#777777",
        linestyle="--",
        label="the paper's gain in time, Hyperlink2012",
    )
    axes.set_xticks(range(len(table)), [row["graph"] for row in table])
    axes.set(ylabel="sparse only over direction-optimizing")
    axes.legend(frameon=False)
    return figure


def prediction(table: Table) -> Figure:
    figure, axes = _figure(height=4.4)
    for name, data in _by(table, "graph").items():
        axes.loglog(data["measured s"], data["predicted s"], "o", label=name, alpha=0.8)
    ends = [pick(row["measured s"] for row in table) for pick in (min, max)]
    axes.plot(ends, ends, color="black", linewidth=1, label="exact")
    axes.fill_between(
        ends, [t / 2 for t in ends], [2 * t for t in ends], color="#eeeeee", label="within 2x"
    )
    axes.set(xlabel="measured seconds", ylabel="predicted seconds")
    axes.legend(frameon=False)
    return figure


def projection(table: Table) -> Figure:
    figure, axes = _figure(width=8, height=5)
    for name, data in _by(table, "graph").items():
        axes.semilogx(data["projected GB"], data["problem"], "o", label=name)
    axes.axvline(_paper.DRAM_GB, color="black", linewidth=1, label="the paper's DRAM")
    axes.set(xlabel="projected GB of DRAM")
    axes.invert_yaxis()
    figure.legend(loc="outside right center", frameon=False)
    return figure
