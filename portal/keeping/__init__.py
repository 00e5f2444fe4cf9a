"""Backups, the move to PostgreSQL, and retention."""
