"""What a building would have used had there been no event."""
