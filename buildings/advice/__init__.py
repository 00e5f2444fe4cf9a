"""Fitted advisors, strategies, and the set points that were advised."""
