"""The options for reading a source, by which the user says what the source leaves open."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypedDict

from .._arguments import PathLike, Size, choice
from .._errors import InputError
from ..engine._call import Progress, check_options
from ..tables._options import TableOptions

FORMATS = (
    *("edge-list", "csv", "tsv", "parquet", "arrow", "matrix-market", "metis", "dimacs"),
    *("graphml", "gexf", "gml", "pajek", "node-link", "n-triples"),
    *("adjacency", "graphalytics", "ligra", "gbbs", "gbbs-compressed", "gap", "npz", "sgr"),
    *("webgraph", "matrix", "jsonl", "json", "xlsx", "npy", "common-crawl"),
)


class ReadOptions(TypedDict, total=False):
    format: str | None
    directed: bool | None
    weighted: bool | None
    columns: Sequence[str | int] | None
    header: bool | None
    delimiter: str | None
    decimal: str | None
    encoding: str | None
    ids: str
    threads: int | None
    progress: Progress | None
    memory_limit: Size
    names: PathLike | Sequence[PathLike] | None
    repeated_names: str
    bipartite: bool | None
    vertices: Any
    bad_rows: str
    missing: Sequence[str] | None
    quoting: bool | None
    comments: bool | None
    trim: bool | None
    sheet: str | int | None


@dataclass(frozen=True, kw_only=True)
class Options(TableOptions):
    format: str | None = None
    header: bool | None = None
    delimiter: str | None = None
    encoding: str | None = None
    quoting: bool | None = None
    comments: bool | None = None
    trim: bool | None = None
    sheet: str | int | None = None
    threads: int | None = None
    progress: Progress | None = None
    memory_limit: Size = None
    names: PathLike | Sequence[PathLike] | None = None
    repeated_names: str = "error"
    spill_folder: str | None = None  # for a reader whose edges must wait; `convert` sets it

    def __post_init__(self) -> None:
        super().__post_init__()
        check_options(self.threads, self.progress, self.memory_limit)
        for name in ("quoting", "comments", "trim"):
            if (value := getattr(self, name)) not in (None, True, False):
                raise InputError(f"{name} must be True or False, not {value!r}")
        if self.format is not None:
            choice("format", self.format, FORMATS)
        paths = self.names if isinstance(self.names, list | tuple) and self.names else [self.names]
        if self.names is not None and not all(isinstance(p, str | os.PathLike) for p in paths):
            raise InputError("names must be the path of a file of names, or a list of such paths")
        choice("repeated_names", self.repeated_names, ("error", "merge", "keep"))
        if self.decimal is not None:
            choice("decimal", self.decimal, (".", ","))
        mark = self.delimiter
        is_character = isinstance(mark, str) and len(mark) == 1 and mark.isascii()
        if mark is not None and (not is_character or mark in '"\r\n'):
            raise InputError(f"delimiter must be one ASCII character, not {self.delimiter!r}")
        try:
            "a".encode(self.encoding or "utf-8")  # which refuses a codec that is not for text
        except (LookupError, ValueError, TypeError):
            raise InputError(f"there is no encoding {self.encoding!r}") from None
