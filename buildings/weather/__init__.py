"""Temperature history and forecasts from Open-Meteo. Off until an admin turns it on."""
