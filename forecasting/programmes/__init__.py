"""A programme's terms as data, and presets to start from."""
