"""The engine, compiled a second time with every memory access counted."""
