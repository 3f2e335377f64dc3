"""The options for reading a table, by which the user says what the table leaves open."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from .._arguments import choice
from .._errors import InputError
from ..storage._plan import Ledger, Plan

# What databases, R, pandas, Spark, Hive and spreadsheets write where a value is missing.
USUAL_MISSING = (
    *("NULL", "null", "NA", "NaN", "nan", "\\N"),
    *("None", "N/A", "n/a", "#N/A", "<NA>"),
)


@dataclass(frozen=True, kw_only=True)
class TableOptions:
    directed: bool | None = None
    weighted: bool | None = None
    columns: Sequence[str | int] | None = None
    ids: str = "auto"
    bipartite: bool | None = None
    vertices: Any = None
    bad_rows: str = "error"
    missing: Sequence[str] | None = None
    decimal: str | None = None
    ledger: Ledger = field(default_factory=Ledger)
    first: Plan | None = None  # while a later shard is read, the plan of the first

    def __post_init__(self) -> None:
        choice("ids", self.ids, ("auto", "integer", "string"))
        self.ledger.skips = choice("bad_rows", self.bad_rows, ("error", "skip")) == "skip"
        listed = isinstance(self.missing, list | tuple | set)
        if self.missing is not None and not (
            listed and all(isinstance(word, str) for word in self.missing)
        ):
            raise InputError(f"missing must be a list of strings, not {self.missing!r}")
        sized = hasattr(self.columns, "__len__") and not isinstance(self.columns, str)
        if self.columns is not None and not (sized and len(self.columns) in (2, 3)):
            raise InputError("columns must be the source, the target and perhaps the weight")

    def missing_words(self, is_text: bool) -> list[str]:
        """The words that stand for a missing value.

        NA may be Namibia, so the usual words count only in text whose bad rows are to be skipped.
        """
        usual = USUAL_MISSING if is_text and self.ledger.skips else ()
        return list(usual if self.missing is None else self.missing)
