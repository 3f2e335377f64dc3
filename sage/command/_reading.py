"""The options of every subcommand that reads a graph."""

import inspect
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

import sage

from ..reading._options import ABOUT, ReadOptions
from ._display import progress_bar, say
from ._signatures import declare

# Any other text is a column's name. `str.isdigit` would also take "²", which `int` refuses.
_POSITION = re.compile(r"[0-9]{1,9}")
_OPPOSITES = {"directed": "undirected", "weighted": "unweighted"}


def _columns(text: str) -> list[int | str]:
    return [int(each) if _POSITION.fullmatch(each) else each for each in text.split(",")]


def _vertex_files(given: list[str]) -> str | dict[str, str] | None:
    if len(given) < 2 and all("=" not in each or os.path.exists(each) for each in given):
        return given[0] if given else None
    if not all("=" in each for each in given):
        raise sage.InputError(
            "--vertices takes one file, folder or glob, or SIDE=FILE for each side"
        )
    return dict(each.split("=", 1) for each in given)


# The flags that are not simply their option's text: what to type, its type, and what it stands for.
_SPECIAL: dict[str, tuple[str, Any, Callable[[Any], Any]]] = {
    "columns": ("U,V[,W]", str, _columns),
    "delimiter": ("CHARACTER|tab", str, lambda text: "\t" if text in ("tab", "\\t") else text),
    "missing": ("WORD,...", str, lambda text: list(filter(None, text.split(",")))),
    "names": ("FILE", list[Path], lambda paths: paths or None),
    "vertices": ("[SIDE=]FILE", list[str], _vertex_files),
    "memory_limit": ("SIZE", str, str),
}


def _flag(name: str) -> inspect.Parameter:
    text, kind, default, _ = ABOUT[name]
    flag, help = "--" + name.replace("_", "-"), text.partition(". ")[0].rstrip(".") + "."
    metavar, hint, _ = _SPECIAL.get(name, (None, bool if kind == "bool" else str, None))
    if hint is bool:
        flag += "/--" + _OPPOSITES.get(name, f"no-{name}")
    elif isinstance(kind, tuple):
        help += f" It is one of: {' '.join(kind)}"
    option = typer.Option(flag, help=help, metavar=metavar, rich_help_panel="Reading")
    annotation = Annotated[hint if default else hint | None, option]  # type: ignore[valid-type]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation
    )


def reads_graph(command: Callable[..., None]) -> Callable[..., None]:
    """Replace a subcommand's `reading` parameter by a flag for each option."""
    added = [_flag(name) for name in ABOUT if name not in ("threads", "progress")]

    def wrapper(*arguments: Any, **flags: Any) -> None:
        reading = {each.name: flags.pop(each.name) for each in added}
        for name, (*_, meaning) in _SPECIAL.items():
            reading[name] = None if reading[name] is None else meaning(reading[name])
        command(*arguments, reading=reading, **flags)

    kept = [x for x in inspect.signature(command).parameters.values() if x.name != "reading"]
    return declare(wrapper, command, [*kept, *added])


def load(
    path: Path,
    reading: ReadOptions,
    threads: int | None,
    place: str = "mmap",
    cache: str | None = None,
    tells: bool = True,
) -> sage.Graph:
    """Read a graph for one run. If it `tells`, it says what the graph lacks of its source."""
    placement = place.split(",") if re.search(r"[,/.]", place) else place
    with progress_bar("Reading") as bar:
        g = sage.read(
            path,
            placement=placement,
            cache=cache,
            **reading | ReadOptions(threads=threads, progress=bar),
        )
    counts = {"self-loop": g.report.self_loops, "bad row": g.report.bad_rows}
    changes = [
        f"dropped {count:,} {what}{'s' * (count > 1)}" for what, count in counts.items() if count
    ]
    if count := g.report.duplicates:
        changes.append(f"merged {count:,} repeated edge{'s' * (count > 1)}")
    if tells and changes and g.report.plan is not None:
        say("note", f"reading {path} {' and '.join(changes)}")
    return g
