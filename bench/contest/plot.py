"""The contest as one picture, with a panel for each group of graphs."""

import itertools
from pathlib import Path

from matplotlib.figure import Figure

from .. import ours
from .cell import Cell

_PANEL_INCHES = 3.2
_ROW_INCHES = 0.27


def draw(cells: list[Cell], path: Path) -> None:
    """Only the paper's problems are drawn, unless the contest had none of them."""
    cells = [cell for cell in cells if cell.problem in ours.PROBLEMS] or cells
    problems = list(dict.fromkeys(cell.problem for cell in cells))
    groups = list(dict.fromkeys(cell.group for cell in cells))
    size = (2 + _PANEL_INCHES * len(groups), 2 + _ROW_INCHES * len(problems))
    figure = Figure(figsize=size, layout="constrained")
    panels = figure.subplots(1, len(groups), sharex=True, sharey=True, squeeze=False)[0]
    for group, axes in zip(groups, panels, strict=True):
        graphs = dict.fromkeys(cell.graph for cell in cells if cell.group == group)
        for graph, marker in zip(graphs, itertools.cycle("os^Dv<>")):
            points = [
                (cell.ratio(peer), problems.index(cell.problem))
                for cell in cells
                if cell.graph == graph and (peer := cell.fastest())
            ]
            axes.plot([x for x, _ in points], [y for _, y in points], marker, label=graph)
        axes.axvline(1, color="black", linewidth=1)
        axes.set_xscale("log", base=2)
        axes.xaxis.set_major_formatter("{x:g}")
        axes.grid(alpha=0.3)
        axes.legend(title=group, loc="lower center", bbox_to_anchor=(0.5, 1), frameon=False)
    panels[0].set_yticks(range(len(problems)), problems)
    panels[0].invert_yaxis()
    figure.supxlabel("The fastest peer's time over Sage's")
    figure.savefig(path, dpi=100)
