"""Tables as text: CSV, TSV, edge lists and dense matrices."""
