"""Stored baselines with their working, and trials of which method suits a building."""
