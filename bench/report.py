"""Markdown tables, and the unit in which they give memory."""

import statistics
from collections.abc import Iterable

MIB = 1 << 20


def table(header: list[str], rows: Iterable[list[str]]) -> str:
    lines = [header, ["-"] * len(header), *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines[1] = ["-" * width for width in widths]
    return "".join(f"| {' | '.join(map(str.ljust, line, widths))} |\n" for line in lines)


def table_of_columns(*columns: list[str]) -> str:
    """The first entry of each column is its heading."""
    header, *rows = map(list, zip(*columns, strict=True))
    return table(header, rows)


def with_mean(figures: dict[str, float], problems: Iterable[str], form: str = ".2f") -> list[str]:
    """Each problem's figure, or a blank if it was not run, and then their geometric mean."""
    mean = format(statistics.geometric_mean(figures.values()), form) if figures else ""
    return [*(format(figures[each], form) if each in figures else "" for each in problems), mean]
