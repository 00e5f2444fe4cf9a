"""How quickly, and in how much memory, meter files are read."""
