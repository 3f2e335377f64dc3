"""One subcommand for each algorithm: its own options, and the call. _solve.py adds the rest."""

import re
from collections.abc import Callable
from typing import Annotated, Any, TypeAlias

import typer

import sage
from sage import Graph, Result

from ..storage._ids import IntegerIds

Options: TypeAlias = dict[str, Any]
Source = Annotated[str, typer.Option(metavar="ID", help="The vertex to start from.")]


def _id(g: Graph, text: str) -> int | str:
    numeric = isinstance(g._contents.ids, IntegerIds) and re.fullmatch(r"[+-]?\d{1,40}", text)
    return int(text) if numeric else text


def bfs(
    g: Graph,
    options: Options,
    source: Source,
    max_depth: Annotated[int | None, typer.Option(help="Go no deeper.")] = None,
) -> Result:
    """Breadth-first search."""
    return sage.bfs(g, _id(g, source), max_depth, **options)


def connected_components(g: Graph, options: Options) -> Result:
    """Connected components; the weak ones, if directed."""
    return sage.connected_components(g, **options)


def pagerank(
    g: Graph,
    options: Options,
    damping: Annotated[float, typer.Option(help="The chance of following an arc.")] = 0.85,
    tol: Annotated[float, typer.Option(help="Stop at this L1 change.")] = 1e-6,
    max_iterations: Annotated[int, typer.Option(help="Stop after this many.")] = 100,
) -> Result:
    """PageRank."""
    return sage.pagerank(g, damping, tol, max_iterations, **options)


PROBLEMS: list[Callable[..., Result]] = [bfs, connected_components, pagerank]
