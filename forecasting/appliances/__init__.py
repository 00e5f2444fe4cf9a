"""One appliance's load: its forecasts, its duty cycles and its flexibility."""
