"""What events delivered, and the money that follows."""
