"""The tree of subcommands."""

from collections.abc import Callable, Iterator
from typing import Annotated, Any

import typer

from .._public import ALGORITHMS
from .._version import __version__
from . import _demo, _derive, _files, _gbbs, _generate, _machine, _meter, _solve


def _show_version(asked: bool) -> None:
    if asked:
        print(f"sage-graph {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Print the version."),
    ] = False,
) -> None:
    """Parallel graph algorithms for graphs larger than DRAM. Start with `sage-graph demo`."""


def _commands() -> Iterator[tuple[Callable[..., None], dict[str, Any]]]:
    """Each command's function, with its settings for Typer."""
    plain = (_demo.demo, _files.convert, _files.info, _files.check, _files.upgrade)
    for function in (
        *plain,
        _derive.update,
        _derive.quotient,
        _machine.topology,
        _machine.replicate,
    ):
        yield function, {}
    yield _gbbs.gbbs, {"cls": _gbbs.Command}
    passing = {"allow_extra_args": True, "ignore_unknown_options": True}
    yield _meter.psam, {"context_settings": passing, "add_help_option": False}
    solvers = (_solve.as_command(each) for each in ALGORITHMS if not each.gives_array)
    for solver in (*solvers, _solve.stream_components):
        yield solver, {"rich_help_panel": "Algorithms"}


_COMMANDS = {command[0].__name__.replace("_", "-"): command for command in _commands()}


def application(word: str = "") -> typer.Typer:
    """The whole tree; or just the command that `word` names, since Typer is slow to build each."""
    app = typer.Typer(pretty_exceptions_enable=False)
    app.callback()(_root)
    for function, settings in [_COMMANDS[word]] if word in _COMMANDS else _COMMANDS.values():
        app.command(**settings)(function)
    if word not in _COMMANDS:
        app.add_typer(_generate.app, name="generate")
    return app
