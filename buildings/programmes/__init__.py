"""Each programme's terms, by version, and who is enrolled."""
