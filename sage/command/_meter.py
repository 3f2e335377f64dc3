"""The cost model lies above this package, and plugs in through entry points."""

from collections.abc import Callable
from importlib.metadata import entry_points
from typing import Any

import typer

from .._errors import InputError
from ._display import Summary


def _load(name: str) -> Any:
    for point in entry_points(group="sage.meter", name=name):
        return point.load()
    raise InputError("the cost model is not installed; install the package with pip")


def count(function: Callable[..., object], *arguments: object) -> Summary:
    cost = _load("measure")(function, *arguments)
    names = ("large_reads", "large_writes", "small_reads", "small_writes", "depth")
    return {name: getattr(cost, name) for name in names}


def psam(context: typer.Context) -> None:
    """Test Sage's bounds (psam verify), or compare its cost model with practice (psam study)."""
    arguments = context.args or ["--help"]
    raise typer.Exit(
        _load("command")(arguments, prog_name="sage-graph psam", standalone_mode=False) or 0
    )
