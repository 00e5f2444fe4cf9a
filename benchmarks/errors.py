class BenchmarkError(Exception):
    """A benchmark cannot go on. The message names the cause and the cure."""
