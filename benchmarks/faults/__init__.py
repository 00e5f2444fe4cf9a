"""Killing every part of a working site, and checking what is left."""
