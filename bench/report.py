"""Markdown tables."""

import statistics
from collections.abc import Iterable


def table(header: list[str], rows: Iterable[list[str]]) -> str:
    lines = [header, ["-"] * len(header), *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines[1] = ["-" * width for width in widths]
    return "".join(f"| {' | '.join(map(str.ljust, line, widths))} |\n" for line in lines)


def with_mean(figures: dict[str, float], problems: Iterable[str], form: str = ".2f") -> list[str]:
    """Each problem's figure, or a blank if it was not run, and then their geometric mean."""
    mean = format(statistics.geometric_mean(figures.values()), form) if figures else ""
    return [*(format(figures[each], form) if each in figures else "" for each in problems), mean]
