"""An algorithm's own flags, made from its declaration and its face. _solve.py adds the rest."""

import inspect
import re
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from ..algorithms._declaration import Algorithm
from ..algorithms._result import Result
from ..graph import Graph
from ..storage.ids._ids import IntegerIds
from ._scores import read_scores
from ._signatures import declare

# The digits are limited because Python refuses to convert thousands. No id has more than 20.
_INTEGER = re.compile(r"[+-]?\d{1,40}")

# For each `Flag.takes` but "value": the type that Typer reads, and its name in the help.
_READ_AS: dict[str, tuple[Any, str]] = {
    "id": (str, "ID"),
    "ids": (list[str], "ID"),
    "shares": (list[str], "ID"),
    "counts": (list[int], "K"),
    "scores": (Path, "FILE"),
}


def problem_of(algorithm: Algorithm) -> Callable[..., Result]:
    """A function of a graph, the options that all algorithms take, and this algorithm's flags."""

    def problem(g: Graph, options: dict[str, Any], **flags: Any) -> Result:
        given = {name: flags[flag.name or name] for name, flag in algorithm.flags.items()}
        _require_either(algorithm, given)
        arguments = {
            name: _argument(g, algorithm.flags[name].takes, value)
            for name, value in given.items()
            if _is_given(value)
        }
        return algorithm.face(g, **arguments, **options)

    problem.__name__ = algorithm.name
    problem.__doc__ = algorithm.summary
    return declare(problem, problem, [_parameter(algorithm, name) for name in algorithm.flags])


def _spelling(algorithm: Algorithm, name: str) -> str:
    return "--" + (algorithm.flags[name].name or name).replace("_", "-")


def _parameter(algorithm: Algorithm, name: str) -> inspect.Parameter:
    """The face's parameter, under the flag's name and annotated for Typer."""
    flag = algorithm.flags[name]
    parameter = algorithm.signature.parameters[name]
    if flag.takes == "value":
        kind = parameter.annotation
        metavar = "|".join(algorithm.methods) if name == "method" else None
    else:
        kind, metavar = _READ_AS[flag.takes]
        if parameter.default is None:
            kind = kind | None
    spellings = [_spelling(algorithm, name)]
    if kind == bool | None:
        spellings = [f"{spellings[0]}/--no-{spellings[0][2:]}"]
    if len(name) == 1:
        spellings.append(f"-{name}")
    option = typer.Option(*spellings, metavar=metavar, help=flag.help)
    return parameter.replace(name=flag.name or name, annotation=Annotated[kind, option])


def _is_given(value: object) -> bool:
    """A repeatable flag that was left out is None or an empty list, by Typer's version."""
    return value is not None and value != []


def _require_either(algorithm: Algorithm, given: dict[str, Any]) -> None:
    if algorithm.either and sum(_is_given(given[name]) for name in algorithm.either) != 1:
        flags = " or ".join(_spelling(algorithm, name) for name in algorithm.either)
        raise typer.BadParameter(f"give either {flags}")


def _argument(g: Graph, takes: str, value: Any) -> Any:
    """What the face takes, from what Typer read."""
    match takes:
        case "id":
            return _id(g, value)
        case "ids":
            return [_id(g, text) for text in value]
        case "shares":
            return {_id(g, text): 1 for text in value}
        case "scores":
            return read_scores(g, value)
    return value


def _id(g: Graph, text: str) -> int | str:
    numeric = isinstance(g._id_map.rising, IntegerIds) and _INTEGER.fullmatch(text)
    return int(text) if numeric else text
