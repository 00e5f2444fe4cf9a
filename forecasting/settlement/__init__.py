"""What a programme pays for what was delivered."""
