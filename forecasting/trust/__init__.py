"""How far forecasts can be trusted: their scores, drift, and the choice between models."""
