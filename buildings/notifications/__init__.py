"""Telling people of alerts, dispatches and statements."""
