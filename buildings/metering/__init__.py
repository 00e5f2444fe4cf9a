"""Meters, their readings, imports and exclusions."""
