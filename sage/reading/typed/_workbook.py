"""Reading a sheet of an xlsx workbook. It is turned into CSV, whose reader finds its header."""

import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..._errors import FormatError, InputError, SageError
from .._options import Options
from .._source import Shard
from ..packed._folders import EDGES, VERTICES
from ..packed._pieces import as_file
from ..tables._table import SAMPLE

MOST_BYTES = 1 << 31  # unpacked; a full sheet of thirty columns has fewer
MOST_GROWTH = 100  # A sheet's XML packs to about a tenth, and a zip bomb to a thousandth.
_HARMLESS_BYTES = 1 << 24  # A workbook that unpacks to less than this may grow by any factor.
_MOST_ROWS = 1 << 20  # as in Excel


def is_workbook(shard: Shard) -> bool:
    """Whether a zip file that was not unpacked is a workbook. If not, it is a .npz file."""
    if not shard.is_plain_file:
        return b"[Content_Types].xml" in shard.raw_head
    with _reading(shard.name), zipfile.ZipFile(shard.name) as archive:
        return "[Content_Types].xml" in archive.namelist()


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # of styles that it would not save
            yield
    except (SageError, MemoryError):
        raise
    except Exception as error:  # zipfile, the XML parser and openpyxl meet damage with many kinds
        raise FormatError(f"{name} is not a sound xlsx workbook: {error}") from None


def _refuse_if_bomb(shard: Shard) -> None:
    """Check the sizes that the members declare, since zipfile reads no more than those."""
    with zipfile.ZipFile(shard.name) as archive:
        members = archive.infolist()
    if any(each.filename == "xl/workbook.bin" for each in members):
        raise FormatError(f"{shard.name} is an xlsb workbook; save it as xlsx or CSV")
    size = sum(each.file_size for each in members)
    if size > min(MOST_BYTES, max(_HARMLESS_BYTES, MOST_GROWTH * shard.size)):
        raise FormatError(
            f"{shard.name} unpacks to {size:,} bytes, and the limit for a workbook is "
            f"{MOST_GROWTH} times its size, up to {MOST_BYTES >> 30} GiB; save the sheet as CSV"
        )


def as_csv(shard: Shard, options: Options, of_vertices: bool = False) -> tuple[Shard, Options]:
    """The text, and the options with which to read it."""
    try:
        import openpyxl
    except ImportError:
        raise InputError(
            f"{shard.name} is an xlsx workbook, and reading one needs openpyxl: "
            "pip install 'sage-graph[xlsx]'"
        ) from None

    def pieces() -> Iterator[bytes]:
        with open(shard.name, "rb") as file:  # given a name, openpyxl would judge by its ending
            with _reading(shard.name):
                _refuse_if_bomb(shard)
                book = openpyxl.load_workbook(file, True, data_only=True, keep_links=False)
                sheets = {sheet.title: sheet for sheet in book.worksheets}
                filled = [title for title in sheets if any(map(any, _rows(sheets[title])))]
            title = _choose(shard.name, list(sheets), filled, options, of_vertices)
            rows, width = _rows(sheets[title]), 0
            while True:
                with _reading(shard.name):
                    if not (some := list(itertools.islice(rows, SAMPLE))):
                        return
                width = width or max(map(len, some))
                lines = (",".join(row) + "," * (width - len(row)) if row else "" for row in some)
                yield "".join(line + "\n" for line in lines).encode(errors="replace")

    own = options.but(format="csv", delimiter=",", quoting=True, encoding=None, progress=None)
    return Shard(shard.name, as_file(pieces()), own), own


def _choose(
    name: str, titles: list[str], filled: list[str], options: Options, of_vertices: bool
) -> str:
    asked = None if of_vertices else options.sheet
    if asked is not None:
        found = [title for title in titles if title == asked]
        found = found or [title for at, title in enumerate(titles) if str(at) == str(asked)]
        if not found:
            raise InputError(f"{name} has no sheet {asked!r}; its sheets are {titles!r:.200}")
        return found[0]
    if len(filled) < 2 and titles:
        return (filled or titles)[0]
    edges = [title for title in filled if EDGES.search(title)]
    vertices = [title for title in filled if VERTICES.search(title) and title not in edges]
    if len(found := vertices if of_vertices else edges) != 1:
        remedy = "name the vertices' one nodes" if of_vertices else "choose with sheet= (--sheet)"
        raise FormatError(f"{name} has the sheets {filled!r:.200}; {remedy}")
    has_read_vertices = options.vertices is not None and len(vertices) == 1
    if not of_vertices and len(filled) > 1 + has_read_vertices:
        also = ", and the same file as vertices= (--vertices) declares the vertices"
        options.ledger.warn(
            f"{name} has the sheets {filled!r:.200}, and only {found[0]!r} is read; "
            f"sheet= (--sheet) chooses{also * (len(vertices) == 1)}"
        )
    return found[0]


def _rows(sheet: Any) -> Iterator[list[str]]:
    """Yield each row as fields of CSV, up to its last cell that is filled."""
    sheet.reset_dimensions()  # which some programs state wrongly
    for number, cells in enumerate(sheet.iter_rows(), 1):
        if number > _MOST_ROWS:
            raise ValueError(f"a sheet has more than {_MOST_ROWS:,} rows")
        fields = ["" if cell.data_type == "e" else _field(cell.value) for cell in cells]
        while fields and not fields[-1]:
            fields.pop()
        yield fields


def _field(value: Any) -> str:
    if isinstance(value, str) and value:
        text = re.sub(r"_x(00[01][0-9A-F])_", lambda code: chr(int(code[1], 16)), value)
        return '"' + text.replace('"', '""') + '"'
    if isinstance(value, float) and value.is_integer() and abs(value) <= 2**53:
        return str(int(value))
    return "" if value is None else str(value).replace(",", "")
