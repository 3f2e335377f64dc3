"""What the user may say about a source, where the source does not say it."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypedDict

from .._arguments import PathLike, Size, choice
from .._errors import InputError
from ..engine._call import Progress, check_options

FORMATS = (
    *("edge-list", "csv", "tsv", "parquet", "arrow", "matrix-market", "metis", "dimacs"),
    *("adjacency", "graphalytics", "ligra", "gbbs", "gbbs-compressed", "gap", "npz", "sgr"),
    "webgraph",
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


@dataclass(frozen=True)
class Options:
    format: str | None = None
    directed: bool | None = None
    weighted: bool | None = None
    columns: Sequence[str | int] | None = None
    header: bool | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    ids: str = "auto"
    threads: int | None = None
    progress: Progress | None = None
    memory_limit: Size = None
    names: PathLike | Sequence[PathLike] | None = None

    def __post_init__(self) -> None:
        check_options(self.threads, self.progress, self.memory_limit)
        choice("ids", self.ids, ("auto", "integer", "string"))
        if self.format is not None:
            choice("format", self.format, FORMATS)
        paths = self.names if isinstance(self.names, list | tuple) and self.names else [self.names]
        if self.names is not None and not all(isinstance(p, str | os.PathLike) for p in paths):
            raise InputError("names must be the path of a file of names, or a list of such paths")
        if self.decimal is not None:
            choice("decimal", self.decimal, (".", ","))
        if self.delimiter is not None and (
            len(self.delimiter.encode()) != 1 or self.delimiter in '"\r\n'
        ):
            raise InputError(f"delimiter must be one ASCII character, not {self.delimiter!r}")
        try:
            "a".encode(self.encoding or "utf-8")  # which refuses a codec that is not for text
        except (LookupError, ValueError):
            raise InputError(f"there is no encoding {self.encoding!r}") from None
