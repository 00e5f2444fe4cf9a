"""The sessions app as a later version might have it."""
