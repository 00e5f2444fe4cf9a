"""Appliances on the workers: their checks, forecasts and cycles, and what each does in an event."""
