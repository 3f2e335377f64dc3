"""Tables whose columns have types: Parquet, Arrow, JSON, NumPy, workbooks, and those in memory."""
