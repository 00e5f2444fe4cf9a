"""Importing files: reading, checking, previewing, storing and undoing them."""
