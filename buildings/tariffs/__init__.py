"""What a building pays for its energy."""
