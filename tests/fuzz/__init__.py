"""Seeded fuzzing: damaged input gives a clean error, or the right answer. See tools/sanitize."""
