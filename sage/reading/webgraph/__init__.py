"""WebGraph's BV format: its properties, its rows, and the names of its vertices."""
