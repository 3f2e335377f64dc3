"""Building the signatures from which Typer makes a subcommand's arguments and help."""

import inspect
from collections.abc import Callable
from typing import Any, TypeVar

_T = TypeVar("_T")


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
