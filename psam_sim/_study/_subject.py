"""What a study is run on."""

import dataclasses
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import sage
from sage import Graph
from sage._arguments import PathLike, choice

from .._claims._instance import Instance
from .._claims._table import PROBLEMS

_WEIGHTS = (1, 20)
_TIMINGS = 5


@dataclass
class Subject:
    scale: int
    threads: int
    problems: list[str]
    folder: str
    own: Graph | None = None  # the user's graph, undirected and in CSR, as the baselines need it
    own_name: str = ""
    used: list[str] = dataclasses.field(default_factory=list)  # by the present experiment

    def graphs(self, smaller_by: int, *families: str) -> dict[str, Instance]:
        """The user's graph, or else generated ones. Costly experiments take a smaller scale."""
        scale = self.scale - smaller_by
        made: dict[str, Callable[[], Graph]] = {
            "Kronecker": lambda: sage.generate.kronecker(scale, weights=_WEIGHTS),
            "uniform": lambda: sage.generate.uniform(scale, weights=_WEIGHTS),
            "grid": lambda: sage.generate.grid(round(2 ** (scale / 2)), weights=_WEIGHTS),
        }
        if self.own is not None:
            return {self.own_name: self.noted(self.own_name, self.own)}
        return {name: self.noted(name, made[name]()) for name in families or made}

    def graph(self, smaller_by: int) -> Instance:
        return next(iter(self.graphs(smaller_by, "Kronecker").values()))

    def noted(self, name: str, g: Graph) -> Instance:
        self.used.append(f"{name}, {g.n:,} vertices and {g.arcs:,} arcs")
        return Instance(g)

    def seconds(self, call: Callable[..., Any]) -> float:
        return float(min(call(threads=self.threads).seconds for _ in range(_TIMINGS)))


def problems_named(algorithms: str | Sequence[str] | None) -> list[str]:
    names = [algorithms] if isinstance(algorithms, str) else algorithms or PROBLEMS
    return list(
        dict.fromkeys(choice("algorithm", str(x).replace("_", "-"), PROBLEMS) for x in names)
    )


def adopt(subject: Subject, source: Graph | PathLike) -> list[str]:
    """Take the user's graph, and say how it had to be changed."""
    g = source if isinstance(source, Graph) else sage.read(source)
    subject.own_name = "your graph" if isinstance(source, Graph) else os.path.basename(source)
    g.save(path := os.path.join(subject.folder, "graph.sgr"))
    changes = ["It is read as undirected, as most of the problems need."] * g.directed
    is_suitable = g._weight_range.integral and g._weight_range.low >= 0
    if not is_suitable:
        changes.append("Its weights are left out, since the paper's searches take natural numbers.")
    subject.own = sage.read(path, directed=False, weighted=g.weighted and is_suitable)
    return changes
