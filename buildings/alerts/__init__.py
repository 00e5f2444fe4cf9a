"""Alerts, one for each episode."""
