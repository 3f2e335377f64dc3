"""The results, as Markdown tables."""

import statistics
from collections.abc import Iterable

from .contest import Cell

_MIB = 1 << 20


def table(header: list[str], rows: Iterable[list[str]]) -> str:
    lines = [header, ["-"] * len(header), *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines[1] = ["-" * width for width in widths]
    return "".join(f"| {' | '.join(map(str.ljust, line, widths))} |\n" for line in lines)


def contest(cells: list[Cell], peers: list[str]) -> str:
    def ratio(cell: Cell, peer: str) -> str:
        if peer not in cell.peers:
            return cell.failures.get(peer, "")
        return f"{cell.ratio(peer):.2f}" + ("" if cell.compared(peer) else "*")

    def row(cell: Cell) -> list[str]:
        best = cell.best()
        memory = f"{(cell.sage.private_bytes or 0) / _MIB:.0f} / {cell.budget / _MIB:.0f}"
        theirs = f"{cell.peers[best].resident_bytes / _MIB:.0f} ({best})" if best else ""
        ratios = [ratio(cell, peer) for peer in peers]
        return [cell.problem, cell.graph, f"{cell.sage.seconds:.3f}", *ratios, memory, theirs]

    header = ["Problem", "Graph", "Sage, s", *peers, "Sage MiB / budget", "Fastest peer MiB"]
    text = table(header, map(row, cells))
    text += "\nA peer's column is its time over Sage's. *: it prints no answer to compare.\n"
    if best := [cell.ratio(peer) for cell in cells if (peer := cell.best())]:
        mean = statistics.geometric_mean(best)
        text += f"Against the fastest peer: geometric mean {mean:.2f}, least {min(best):.2f}.\n"
    if quality := list(_quality(cells)):
        text += "\n" + table(["Quality", "Graph", "Sage", "Peers"], quality)
    return text


def with_mean(figures: dict[str, float], problems: Iterable[str], form: str = ".2f") -> list[str]:
    """Each problem's figure, or a blank if it was not run, and then their geometric mean."""
    mean = format(statistics.geometric_mean(figures.values()), form) if figures else ""
    return [*(format(figures[each], form) if each in figures else "" for each in problems), mean]


def growth(cells: list[Cell]) -> str:
    """The cells hold each problem on each family at two scales, the smaller first."""
    pairs: dict[tuple[str, str], list[Cell]] = {}
    for cell in cells:
        pairs.setdefault((cell.problem, cell.graph.rstrip("0123456789")), []).append(cell)
    rows, ratios = [], []
    for (problem, family), (small, large) in pairs.items():
        if (peer := large.best()) in small.peers:
            ours = large.sage.seconds / small.sage.seconds * small.arcs / large.arcs
            ratios.append(small.ratio(peer) / large.ratio(peer))
            figures = (
                f"{ours:.2f}",
                f"{ours / ratios[-1]:.2f} ({peer})",
                f"{large.ratio(peer):.2f}",
            )
            rows.append([problem, family, *figures])
    header = ["Problem", "Graph", "Sage's growth", "Fastest peer's", "Its time over Sage's"]
    mean = statistics.geometric_mean(ratios or [1])
    return table(header, rows) + f"\nTime an arc grows {mean:.2f} times as much as the peers'.\n"


def _quality(cells: list[Cell]) -> Iterable[list[str]]:
    for name in ("spanner edges", "colours", "sets", "density"):
        for cell in (cell for cell in cells if name in cell.sage.answer):
            theirs = {peer: run.answer.get(name) for peer, run in cell.peers.items()}
            peers = ", ".join(f"{value:,.7g} ({peer})" for peer, value in theirs.items() if value)
            yield [name, cell.graph, f"{cell.sage.answer[name]:,.7g}", peers]
