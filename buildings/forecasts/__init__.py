"""Forecast runs, fitted models and fallback."""
