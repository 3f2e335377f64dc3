"""Parquet and Arrow files."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from ..._errors import FormatError, OutOfMemoryError, SageError
from .._options import Options
from .._source import Shard
from ..tables._table import SAMPLE, Table


@contextmanager
def _reading(name: str) -> Iterator[None]:
    import pyarrow as pa

    try:
        yield
    except pa.ArrowMemoryError as error:  # A damaged length can ask for any amount.
        raise OutOfMemoryError(f"{name} is damaged, or too large for memory: {error}") from None
    except (SageError, MemoryError):
        raise
    except pa.ArrowNotImplementedError as error:
        raise FormatError(
            f"{name} has a column of a type that pyarrow cannot read ({error}), as Polars's Int128 "
            "is; write it without that column, or pass the frame to Graph.from_arrow"
        ) from None
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise FormatError(f"{name} is truncated or damaged: {error}") from None


def table(shard: Shard, options: Options) -> Table:
    """Open the file as a table. It is closed when nothing that reads it is left."""
    import pyarrow as pa
    import pyarrow.parquet

    from ..tables._frames import STEP, arrow_table

    def guarded(batches: Iterable[Any]) -> Iterator[Any]:
        with _reading(shard.name):
            yield from batches

    with _reading(shard.name):
        file = pa.memory_map(shard.name)
        if shard.raw_head.startswith(b"ARROW1"):
            reader = pa.ipc.open_file(file)
            batches = map(reader.get_batch, range(reader.num_record_batches))
            return arrow_table(shard.name, "arrow", reader.schema, guarded(batches))
        if shard.raw_head.startswith(b"\xff"):
            stream = pa.ipc.open_stream(file)
            return arrow_table(shard.name, "arrow", stream.schema, guarded(stream))
        parquet = pyarrow.parquet.ParquetFile(file)

        def reread(columns: Sequence[str] | None) -> Iterator[Any]:
            with _reading(shard.name):
                yield from parquet.iter_batches(
                    STEP, columns=columns, use_threads=options.threads != 1
                )

        sample = guarded(parquet.iter_batches(SAMPLE))
        return arrow_table(shard.name, "parquet", parquet.schema_arrow, sample, reread)
