"""The contest as one picture."""

from pathlib import Path

from matplotlib.figure import Figure

from .contest import Cell


def draw(cells: list[Cell], path: Path) -> None:
    problems = list(dict.fromkeys(cell.problem for cell in cells))
    figure = Figure(figsize=(8, 1.4 + 0.27 * len(problems)), layout="constrained")
    axes = figure.subplots()
    for graph, marker in zip(dict.fromkeys(cell.graph for cell in cells), "os^Dv<>", strict=False):
        points = [
            (cell.ratio(peer), problems.index(cell.problem))
            for cell in cells
            if cell.graph == graph and (peer := cell.best())
        ]
        axes.plot(*zip(*points, strict=True), marker, label=graph)
    axes.axvline(1, color="black", linewidth=1)
    axes.set_xscale("log", base=2)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.set_xlabel("The fastest peer's time over Sage's")
    axes.set_yticks(range(len(problems)), problems)
    axes.invert_yaxis()
    axes.grid(alpha=0.3)
    figure.legend(loc="outside upper center", ncols=7, frameon=False)
    figure.savefig(path, dpi=100)
