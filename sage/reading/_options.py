"""The options for reading a source. The calls, their help and the flags all come from here."""

import copy
import os
import textwrap
import typing
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple, Self, TypedDict, Unpack

from .._arguments import PathLike, Size, choice
from .._errors import InputError
from ..engine._call import Progress, check_options
from ..storage._report import Ledger
from ._plan import Plan

FORMATS = (
    *("edge-list", "csv", "tsv", "parquet", "arrow", "matrix-market", "metis", "dimacs"),
    *("graphml", "gexf", "gml", "pajek", "node-link", "n-triples"),
    *("adjacency", "graphalytics", "ligra", "gbbs", "gbbs-compressed", "gap", "npz", "sgr"),
    *("webgraph", "matrix", "jsonl", "json", "xlsx", "npy", "common-crawl"),
    *("sif", "gfa", "graph-txt", "ogb"),
)
# What databases, R, pandas, Spark, Hive and spreadsheets write where a value is missing.
USUAL_MISSING = (
    *("NULL", "null", "NA", "NaN", "nan", "\\N"),
    *("None", "N/A", "n/a", "#N/A", "<NA>"),
)


class About(NamedTuple):
    text: str  # Its first sentence is also the help of the flag.
    kind: str | tuple[str, ...] = "bool"  # the type in words, or the choices
    default: str | None = None
    of_tables: bool = False  # It means nothing to another format.


# fmt: off
class ReadOptions(TypedDict, total=False):
    format: Annotated[str | None, About(
        "The format of the source, which by default is told from its content.", FORMATS)]
    directed: Annotated[bool | None, About(
        "Whether the edges have a direction, which by default the source decides. A table that "
        "does not say is undirected. A format that lists arcs without saying, such as a dense "
        "matrix, is undirected if every arc has a reverse of the same weight.")]
    weighted: Annotated[bool | None, About(
        "Whether to read weights, which by default are read if the source has them. With True, it "
        "is an error if there are none.")]
    columns: Annotated[Sequence[Any] | None, About(
        "The columns of a table that hold each edge's source, target and perhaps weight, by their "
        "names or their numbers from 0. An end may be several columns, given as a tuple or as "
        '``"dataset+id"``, whose values are joined by colons. For a document such as GraphML, '
        "these are the names of attributes.", "sequence of two or three", of_tables=True)]
    header: Annotated[bool | None, About(
        "Whether a text table starts with a line of column names. By default Sage works this out "
        "from the first lines, as it does for the next six options.", of_tables=True)]
    delimiter: Annotated[str | None, About(
        "The ASCII character that divides the columns of a text table. A space stands for any run "
        "of spaces and tabs.", "str", of_tables=True)]
    quoting: Annotated[bool | None, About(
        "Whether double quotes enclose fields, or else are ordinary characters.", of_tables=True)]
    comments: Annotated[bool | None, About(
        "Whether every line that starts with # or % is a comment, or else none.", of_tables=True)]
    trim: Annotated[bool | None, About(
        "Whether to drop the blanks around each field. By default they are dropped, with a "
        "warning if that might merge two names.", of_tables=True)]
    decimal: Annotated[str | None, About(
        "The decimal point of the weights in a text table.", (".", ","), of_tables=True)]
    encoding: Annotated[str | None, About(
        "The encoding of a text file, such as cp1251. By default Sage recognises UTF-16 and "
        "UTF-32, and otherwise expects UTF-8.", "str")]
    normalize: Annotated[bool | None, About(
        "Whether names that differ only in their Unicode form are one vertex. With True they are "
        "all put in the form NFC. By default they stay as they are, with a warning if two would "
        "merge.")]
    ids: Annotated[str, About(
        'The type of the ids, which are what the source calls the vertices. With ``"auto"``, ids '
        "that are written as text become integers if all of them are integers. With "
        '``"integer"``, a row that has any other id is a bad row.',
        ("auto", "integer", "string"), "auto")]
    bipartite: Annotated[bool | None, About(
        "Whether the sources and the targets are two kinds of vertex, such as users and films. "
        'With True, each id starts with the name of its side, as in ``"user:7"``. By default '
        "there are two kinds only if the source says so, as the headers of Neo4j and LDBC do.")]
    vertices: Annotated[Any, About(
        "A list of all the vertices, so that those without edges are kept too. If there are two "
        "kinds of vertex, give a dict from the name of each side to its vertices. An edge to a "
        "vertex that is not listed adds that vertex, with a warning.",
        "path, table, sequence of ids or dict")]
    bad_rows: Annotated[str, About(
        "What to do with a row that cannot be read, or that lacks an end or its weight. With "
        "``\"skip\"``, the graph's ``report`` counts such rows and keeps the first five.",
        ("error", "skip"), "error")]
    missing: Annotated[Sequence[str] | None, About(
        "The words that stand for a missing value in a table. By default, words such as ``NULL`` "
        "and ``NA`` in a text table are read as names, with a warning. If bad rows are skipped, "
        "those words count as missing instead.", "list of str", of_tables=True)]
    sheet: Annotated[str | int | None, About(
        "The sheet of a workbook that holds the edges. Give its name, or its number from 0. By "
        "default it is the only sheet that has cells, or the one whose name says that it holds "
        "edges.", "str or int")]
    names: Annotated[PathLike | Sequence[PathLike] | None, About(
        "For a source with integer ids, the file that lists their names, or the shards of that "
        "file. Each line has an id, a tab and a name, or else just the name of the next id. The "
        "names become the ids, and every name is a vertex.", "path or list of paths")]
    repeated_names: Annotated[str, About(
        'What to do if several vertices are given one name. ``"merge"`` makes them one vertex. '
        '``"keep"`` keeps them apart, by giving each later one a name such as '
        '``"org.example#17"``.', ("error", "merge", "keep"), "error")]
    threads: Annotated[int | None, About(
        "The number of threads. The default is the same as for an algorithm.", "int")]
    progress: Annotated[Progress | None, About(
        "A function that is called from time to time as ``progress(done, total)``. An exception "
        "that it raises stops the conversion.", "callable")]
    memory_limit: Annotated[Size, About(
        "Stop with an error rather than take more memory than this, such as 4G. The buffer of a "
        "conversion shrinks to a quarter of this limit if it is larger.", "int or str")]
# fmt: on


ABOUT: dict[str, About] = {
    name: hint.__metadata__[0]
    for name, hint in typing.get_type_hints(ReadOptions, include_extras=True).items()
}


def described() -> str:
    """The options, as a section of a docstring."""
    lines = []
    for name, (text, kind, default, _) in ABOUT.items():
        kind = kind if isinstance(kind, str) else "{" + ", ".join(f'"{x}"' for x in kind) + "}"
        lines += [f"{name} : {kind}, " + (f'default "{default}"' if default else "optional")]
        lines += ["    " + line for line in textwrap.wrap(text, 92, break_on_hyphens=False)]
    return "\n    ".join(lines)


class Options:
    """Has each of the ReadOptions as an attribute, and the state of one reading."""

    first: Plan | None = None  # while a later shard is read, the plan of the first
    spill_folder: str | None = None  # for a reader whose edges must wait; `convert` sets it

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...

    def __init__(self, ledger: Ledger | None = None, **given: Unpack[ReadOptions]) -> None:
        if unknown := given.keys() - ABOUT.keys():
            raise TypeError(f"got an unexpected keyword argument {min(unknown)!r}")
        for name, about in ABOUT.items():
            setattr(self, name, value := given.get(name, about.default))
            if isinstance(about.kind, tuple) and (value is not None or about.default):
                choice(name, value, about.kind)
        self.ledger = ledger or Ledger()
        self.ledger.skips, self.ledger.doubts_forms = (
            self.bad_rows == "skip",
            self.normalize is None,
        )
        self._check()

    def but(self, **changes: Any) -> Self:
        vars(changed := copy.copy(self)).update(changes)
        return changed

    def _check(self) -> None:
        check_options(self.threads, self.progress, self.memory_limit)
        for name in ("quoting", "comments", "trim", "normalize"):
            if (value := getattr(self, name)) not in (None, True, False):
                raise InputError(f"{name} must be True or False, not {value!r}")
        words = [] if self.missing is None else self.missing
        if not isinstance(words, list | tuple | set) or not all(isinstance(x, str) for x in words):
            raise InputError(f"missing must be a list of strings, not {self.missing!r}")
        sized = hasattr(self.columns, "__len__") and not isinstance(self.columns, str)
        if self.columns is not None and not (sized and len(self.columns) in (2, 3)):
            raise InputError("columns must be the source, the target and perhaps the weight")
        paths = self.names if isinstance(self.names, list | tuple) and self.names else [self.names]
        if self.names is not None and not all(isinstance(p, str | os.PathLike) for p in paths):
            raise InputError("names must be the path of a file of names, or a list of such paths")
        mark = self.delimiter
        is_character = isinstance(mark, str) and len(mark) == 1 and mark.isascii()
        if mark is not None and (not is_character or mark in '"\r\n'):
            raise InputError(f"delimiter must be one ASCII character, not {self.delimiter!r}")
        try:
            "a".encode(self.encoding or "utf-8")  # which refuses a codec that is not for text
        except (LookupError, ValueError, TypeError):
            raise InputError(f"there is no encoding {self.encoding!r}") from None

    def missing_words(self, is_text: bool) -> list[str]:
        """The words that stand for a missing value.

        NA may be Namibia, so the usual words count only in text whose bad rows are to be skipped.
        """
        usual = USUAL_MISSING if is_text and self.ledger.skips else ()
        return list(usual if self.missing is None else self.missing)
