"""What suggested nominations would have earned, beside simpler ones."""
