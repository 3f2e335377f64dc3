"""The tree of subcommands."""

from typing import Annotated

import typer

from .._public import ALGORITHMS
from .._version import __version__
from . import _demo, _files, _gbbs, _generate, _machine, _meter, _solve

app = typer.Typer(pretty_exceptions_enable=False)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"sage-graph {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Print the version."),
    ] = False,
) -> None:
    """Parallel graph algorithms for graphs larger than DRAM. Start with `sage-graph demo`."""


for _command in (
    _demo.demo,
    _files.convert,
    _files.info,
    _files.check,
    _machine.topology,
    _machine.replicate,
):
    app.command()(_command)
app.command(cls=_gbbs.Command)(_gbbs.gbbs)
_passing = {"allow_extra_args": True, "ignore_unknown_options": True}
app.command(context_settings=_passing, add_help_option=False)(_meter.psam)
app.add_typer(_generate.app, name="generate")
for _algorithm in ALGORITHMS:
    if not _algorithm.gives_array:
        app.command(rich_help_panel="Algorithms")(_solve.as_command(_algorithm))
app.command(rich_help_panel="Algorithms")(_solve.stream_components)
