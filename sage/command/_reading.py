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
from ._options import MemoryLimit, declare


def _option(*names: str, help: str, metavar: str | None = None) -> Any:
    return typer.Option(*names, help=help, metavar=metavar, rich_help_panel="Reading")


def _gather(
    directed: Annotated[
        bool | None,
        _option("--directed/--undirected", help="By default, the file's word, or undirected."),
    ] = None,
    weighted: Annotated[
        bool | None, _option("--weighted/--unweighted", help="By default, whether it has weights.")
    ] = None,
    format: Annotated[
        str | None, _option("--format", help=f"By default, detected: {', '.join(FORMATS)}.")
    ] = None,
    columns: Annotated[
        str | None, _option("--columns", metavar="U,V[,W]", help="Names, or numbers from 0.")
    ] = None,
    header: Annotated[
        bool | None, _option("--header/--no-header", help="Whether the first row has names.")
    ] = None,
    delimiter: Annotated[str | None, _option("--delimiter", help="One character, or tab.")] = None,
    decimal: Annotated[str | None, _option("--decimal", help="The decimal point: . or ,")] = None,
    encoding: Annotated[str | None, _option("--encoding", help="Such as cp1251.")] = None,
    ids: Annotated[
        str, _option("--ids", metavar="auto|integer|string", help="What the ids are.")
    ] = "auto",
    memory_limit: MemoryLimit = None,
    names: Annotated[
        list[Path] | None,
        _option("--names", metavar="FILE", help="A WebGraph's node names: a file, folder or glob."),
    ] = None,
    bipartite: Annotated[
        bool | None,
        _option("--bipartite/--no-bipartite", help="Whether the ends are two kinds of vertex."),
    ] = None,
    vertices: Annotated[
        list[str] | None,
        _option("--vertices", metavar="[SIDE=]FILE", help="A table that declares the vertices."),
    ] = None,
    bad_rows: Annotated[
        str, _option("--bad-rows", metavar="error|skip", help="What an unreadable row causes.")
    ] = "error",
    missing: Annotated[
        str | None, _option("--missing", metavar="WORD,...", help="What stands for no value.")
    ] = None,
    quoting: Annotated[
        bool | None, _option("--quoting/--no-quoting", help="Whether quotes enclose a field.")
    ] = None,
    comments: Annotated[
        bool | None, _option("--comments/--no-comments", help="Whether # and % start a comment.")
    ] = None,
    trim: Annotated[
        bool | None, _option("--trim/--no-trim", help="Whether blanks around a name are dropped.")
    ] = None,
    sheet: Annotated[
        str | None, _option("--sheet", metavar="NAME", help="A workbook's sheet of edges.")
    ] = None,
) -> ReadOptions:
    chosen = (
        None
        if columns is None
        else [int(each) if each.isdigit() else each for each in columns.split(",")]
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
