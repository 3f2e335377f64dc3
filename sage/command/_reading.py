"""The options of every subcommand that reads a graph."""

import inspect
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

import sage

from ..formats._options import FORMATS, ReadOptions
from ._display import progress_bar
from ._options import MemoryLimit
from ._signatures import declare

# Any other text is a column's name. `str.isdigit` would also take "²", which `int` refuses.
_POSITION = re.compile(r"[0-9]{1,9}")


def _option(*names: str, help: str, metavar: str | None = None) -> Any:
    return typer.Option(*names, help=help, metavar=metavar, rich_help_panel="Reading")


def _gather(
    directed: Annotated[
        bool | None,
        _option(
            "--directed/--undirected",
            help="Whether each edge leads only one way. By default the file decides, and a "
            "file that does not say is undirected.",
        ),
    ] = None,
    weighted: Annotated[
        bool | None,
        _option(
            "--weighted/--unweighted",
            help="Whether to read weights. By default they are read if the file has them.",
        ),
    ] = None,
    format: Annotated[
        str | None,
        _option(
            "--format",
            help="The format of the input, which by default is detected from its content. It "
            f"is one of {', '.join(FORMATS)}.",
        ),
    ] = None,
    columns: Annotated[
        str | None,
        _option(
            "--columns",
            metavar="U,V[,W]",
            help="The columns of a table that hold each edge's source, target and weight. Give "
            "their names, or their numbers counted from 0.",
        ),
    ] = None,
    header: Annotated[
        bool | None,
        _option(
            "--header/--no-header",
            help="Whether a table's first row holds the names of its columns. By default this "
            "is detected.",
        ),
    ] = None,
    delimiter: Annotated[
        str | None,
        _option(
            "--delimiter",
            help="The character between a table's fields, or the word tab. By default it is "
            "detected.",
        ),
    ] = None,
    decimal: Annotated[
        str | None,
        _option(
            "--decimal",
            help="The decimal mark in weights, which is a point or a comma. By default it is "
            "detected.",
        ),
    ] = None,
    encoding: Annotated[
        str | None,
        _option(
            "--encoding",
            help="The encoding of a text file, such as cp1251. By default it is detected.",
        ),
    ] = None,
    ids: Annotated[
        str,
        _option(
            "--ids",
            metavar="auto|integer|string",
            help="Whether the vertices' ids are integers or strings. With auto, they are "
            "integers if all of them can be.",
        ),
    ] = "auto",
    memory_limit: MemoryLimit = None,
    names: Annotated[
        list[Path] | None,
        _option(
            "--names",
            metavar="FILE",
            help="For an input with integer ids, the file, folder or glob that lists their "
            "names. The names become the ids.",
        ),
    ] = None,
    repeated_names: Annotated[
        str,
        _option(
            "--repeated-names",
            metavar="error|merge|keep",
            help="Whether vertices that have one name are an error, become one vertex, or are "
            "kept apart by a number after each later name.",
        ),
    ] = "error",
    bipartite: Annotated[
        bool | None,
        _option(
            "--bipartite/--no-bipartite",
            help="Whether the sources and the targets are two kinds of vertex, such as users "
            "and films. Each id then names its side, as in user:7.",
        ),
    ] = None,
    vertices: Annotated[
        list[str] | None,
        _option(
            "--vertices",
            metavar="[SIDE=]FILE",
            help="A table that lists all the vertices, including those with no edges. For a "
            "bipartite graph, give SIDE=FILE once for each side.",
        ),
    ] = None,
    bad_rows: Annotated[
        str,
        _option(
            "--bad-rows",
            metavar="error|skip",
            help="Whether a row of a table that cannot be read is an error, or is skipped and "
            "counted.",
        ),
    ] = "error",
    missing: Annotated[
        str | None,
        _option(
            "--missing",
            metavar="WORD,...",
            help="The words that stand for a missing value, such as NULL,NA.",
        ),
    ] = None,
    quoting: Annotated[
        bool | None,
        _option(
            "--quoting/--no-quoting",
            help="Whether quotation marks enclose a field. Otherwise they are part of it.",
        ),
    ] = None,
    comments: Annotated[
        bool | None,
        _option(
            "--comments/--no-comments", help="Whether a line that starts with # or % is a comment."
        ),
    ] = None,
    trim: Annotated[
        bool | None,
        _option("--trim/--no-trim", help="Whether to drop the blanks around a vertex's name."),
    ] = None,
    sheet: Annotated[
        str | None,
        _option(
            "--sheet", metavar="NAME", help="The sheet of an Excel workbook that holds the edges."
        ),
    ] = None,
) -> ReadOptions:
    chosen = (
        None
        if columns is None
        else [int(each) if _POSITION.fullmatch(each) else each for each in columns.split(",")]
    )
    return ReadOptions(
        directed=directed,
        weighted=weighted,
        format=format,
        columns=chosen,
        header=header,
        delimiter="\t" if delimiter in ("tab", "\\t") else delimiter,
        decimal=decimal,
        encoding=encoding,
        ids=ids,
        memory_limit=memory_limit,
        names=names or None,
        repeated_names=repeated_names,
        bipartite=bipartite,
        vertices=_vertex_files(vertices or []),
        bad_rows=bad_rows,
        missing=None if missing is None else list(filter(None, missing.split(","))),
        quoting=quoting,
        comments=comments,
        trim=trim,
        sheet=sheet,
    )


def _vertex_files(given: list[str]) -> str | dict[str, str] | None:
    if len(given) < 2 and all("=" not in each or os.path.exists(each) for each in given):
        return given[0] if given else None
    if not all("=" in each for each in given):
        raise sage.InputError(
            "--vertices takes one file, folder or glob, or SIDE=FILE for each side"
        )
    return dict(each.split("=", 1) for each in given)


def reads_graph(command: Callable[..., None]) -> Callable[..., None]:
    """Replace a subcommand's `reading` parameter by the options that make it up."""
    own, added = inspect.signature(command).parameters, inspect.signature(_gather).parameters

    def wrapper(*arguments: Any, **options: Any) -> None:
        command(
            *arguments, reading=_gather(**{name: options.pop(name) for name in added}), **options
        )

    kept = [parameter for parameter in own.values() if parameter.name != "reading"]
    return declare(wrapper, command, [*kept, *added.values()])


def load(
    path: Path,
    reading: ReadOptions,
    threads: int | None,
    place: str = "mmap",
    cache: str | None = None,
) -> sage.Graph:
    placement = place.split(",") if re.search(r"[,/.]", place) else place
    with progress_bar("Reading") as bar:
        return sage.read(
            path,
            placement=placement,
            cache=cache,
            **reading | ReadOptions(threads=threads, progress=bar),
        )
