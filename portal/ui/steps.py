"""Progress through a few steps, and those that lead an admin to a building's first schedule."""

from collections.abc import Sequence

# The resource comes before the file, whose import at once freezes every day that is past its gate.
FIRST_STEPS = ("Add a building", "Review its resource", "Import its file")


def progress(steps: Sequence[str], done_count: int) -> list[tuple[str, str]]:
    """Return each step with its state."""
    return [
        (step, "done" if at < done_count else "current" if at == done_count else "")
        for at, step in enumerate(steps)
    ]
