"""Readers of files. They touch no database."""
