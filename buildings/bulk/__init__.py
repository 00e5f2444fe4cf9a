"""Many at once: a sheet of buildings, a file of many meters, and a watched folder. It has no models."""
