"""Reading a table that is text."""

from ...storage._contents import EdgeStream
from .._options import Options
from .._plan import Plan
from .._source import Shard
from ..tables._stream import read_table
from ..tables._table import Table
from . import _dialect, _konect, _matrix
from ._layout import text_table
from ._sample import take_sample


def read(shard: Shard, options: Options) -> EdgeStream:
    sample = take_sample(shard, options)
    if options.format == "matrix" or (
        options.first is None and _matrix.is_matrix(shard, sample, options)
    ):
        return _matrix.read(shard, sample, options)
    table = text_table(shard, options, sample)
    comments = sample.comments(next(iter(sample.rows), 0))
    if _konect.is_konect(comments):
        return _konect.read(table, comments, options)
    return read_table(table, options)


def vertex_table(shard: Shard, options: Options, edges: Plan) -> Table:
    """Open a text table of vertices.

    If the edges' names may contain spaces, then a space does not divide the columns here either.
    """
    sample = take_sample(shard, options)
    usual = edges.dialect.delimiter if edges.dialect else "\t"
    is_regular = _dialect.usual_width(list(sample.rows.values()))[1] == 1
    may_have_spaces = usual != _dialect.BLANKS and edges.ids == "string"
    if may_have_spaces and (sample.dialect.delimiter == _dialect.BLANKS or not is_regular):
        sample = take_sample(shard, options.but(delimiter=usual))
    return text_table(shard, options, sample, edges)
