"""Arguments that several subcommands take, and a way to add them to a subcommand at once."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer

from ..algorithms._declaration import SEED

_T = TypeVar("_T")

GraphPath = Annotated[
    Path,
    typer.Argument(
        metavar="GRAPH", help="A file of any known format, a folder or glob of shards, or -."
    ),
]
NewFile = Annotated[Path, typer.Argument(metavar="OUT.sgr", help="The file to write.")]
Compress = Annotated[bool, typer.Option("--compress", help="Write the compressed layout.")]
Place = Annotated[
    str,
    typer.Option(
        "--placement",
        metavar="WHERE",
        help="mmap, dram, node:N, interleave, replicate, or replica files joined by commas.",
    ),
]
CacheSize = Annotated[
    str | None,
    typer.Option(metavar="SIZE", help="DRAM for a file that is not in memory (what is free)."),
]
Memory = Annotated[str | None, typer.Option(metavar="SIZE", help="The sorting buffer (256M).")]
MemoryLimit = Annotated[
    str | None, typer.Option(metavar="SIZE", help="Stop with an error rather than take more DRAM.")
]
Threads = Annotated[int | None, typer.Option(help="By default, all that this process may use.")]
Seed = Annotated[int, typer.Option(help=SEED.help)]
Json = Annotated[bool, typer.Option("--json", help="Print the summary as JSON.")]


def compose(shared: Callable[..., None], own: Callable[..., Any], skip: int) -> Callable[..., None]:
    """A subcommand named after `own`, with the parameters of both functions.

    It calls `shared` with one more, first, argument: `own` with its options bound. `shared`
    supplies the first `skip` parameters of `own`.
    """
    theirs = list(inspect.signature(shared).parameters.values())[1:]
    mine = list(inspect.signature(own).parameters.values())[skip:]

    def command(**options: Any) -> None:
        bound = {parameter.name: options.pop(parameter.name) for parameter in mine}
        shared(lambda *arguments: own(*arguments, **bound), **options)

    return declare(command, own, mine + theirs)


def declare(
    command: Callable[..., _T], model: Callable[..., Any], parameters: list[inspect.Parameter]
) -> Callable[..., _T]:
    """Give a function the name and help of `model`, and these parameters, for Typer to read."""
    command.__name__, command.__doc__ = model.__name__, model.__doc__
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    named = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in parameters]
    command.__signature__ = inspect.Signature(named)  # type: ignore[attr-defined]
    return command
