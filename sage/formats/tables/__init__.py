"""Files that hold a table of edges: text, JSON, Parquet, Arrow, NumPy arrays and workbooks."""
