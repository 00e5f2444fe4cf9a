"""Each `furnish` adds its part to the world, and returns its routes' arguments by the start of their names."""
