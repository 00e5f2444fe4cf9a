"""Load forecasts: accuracy, bands and cost, beside persistence and other forecasters."""
