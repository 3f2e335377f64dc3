"""Calling a declared algorithm on an instance, and the values of the symbols in its bounds."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import sage
from sage.algorithms._bounds import SYMBOLS, evaluate
from sage.algorithms._declaration import Algorithm

from ._instance import Instance

OMEGA = 16  # GBBS's column of Table 1 is tested at this omega, at which a stray write shows.

_CLIQUE = 4
_SOURCES = 8
_FANOUTS = (8, 4)
_LENGTH = 32

_OF_THE_GRAPH: dict[str, Callable[[Instance], float]] = {
    "n": lambda x: x.n,
    "m": lambda x: x.m,
    "d": lambda x: x.d,
    "D": lambda x: x.weighted_d,
    "r": lambda x: 1 + (x.weighted_d - 1) / x.least_weight,
    "w": lambda x: x.distinct_weights,
    "Δ": lambda x: x.max_degree,
    "ρ": lambda x: x.rho,
    "ω": lambda x: OMEGA,
}


@dataclass(frozen=True, eq=False)
class Call:
    """An algorithm to run on an `Instance`.

    It gets `method` and `arguments`, a usual value for each required parameter, and its defaults
    for the rest.
    """

    algorithm: Algorithm
    method: str | None
    arguments: Mapping[str, Any]

    def __call__(self, x: Instance, **options: Any) -> sage.Result:
        result = self.algorithm.face(x.graph, **self._given(x), **options)
        is_sample = isinstance(result, sage.SampleResult)
        size = (
            sum(vars(result)["vertices_by_hop"] + vars(result)["edges_by_hop"]) if is_sample else 0
        )
        x._iterations[self] = vars(result).get("iterations", size)
        return result

    def _given(self, x: Instance) -> dict[str, Any]:
        def near() -> list[Any]:
            count = 1 if "targets" in self.algorithm.required else _SOURCES  # A pair may take O(n).
            return [x.source, *x.graph.neighbors(x.source)[: count - 1]]

        def far() -> Any:
            return x.graph.ids_at([x.n - 1 - at % x.n for at in range(len(near()))])

        usual: dict[str, Callable[[], Any]] = {
            "source": lambda: x.source,
            "seeds": lambda: x.source,
            **dict.fromkeys(("sources", "starts", "u"), near),
            **dict.fromkeys(("targets", "v"), far),
            "target": lambda: far()[0],
            "fanouts": lambda: _FANOUTS,
            "length": lambda: _LENGTH,
            "k": lambda: _CLIQUE,
            "values": lambda: x.graph.degrees,
        }
        given = {
            name: [x.source] if name in self.algorithm.either else usual[name]()
            for name in self.algorithm.required
        }
        return given | ({"method": self.method} if self.method else {}) | dict(self.arguments)

    def value_of(self, symbol: str, x: Instance) -> float:
        if symbol in _OF_THE_GRAPH:
            return _OF_THE_GRAPH[symbol](x)
        if symbol == "L":
            return evaluate(SYMBOLS[symbol], lambda each: self.value_of(each, x))
        if symbol == "h":
            return x.widest_d if self.algorithm.face is sage.widest_path else x.shortest_d
        if symbol in ("P", "A"):
            if self not in x._iterations:
                self(x)
            return max(1, x._iterations[self])
        bound = self.algorithm.signature.bind(x.graph, **self._given(x))
        bound.apply_defaults()
        arguments = bound.arguments
        if symbol == "s":
            return len(
                next(arguments[key] for key in ("sources", "starts", "u") if key in arguments)
            )
        if symbol == "λ":
            return float(1 - arguments["damping"])
        return float(arguments[SYMBOLS[symbol].strip("`")] or x.log_n)  # A spanner's k may be None.
