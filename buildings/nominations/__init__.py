"""The kW offered to a programme for a day or a month."""
