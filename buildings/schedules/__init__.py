"""What is promised, and how it compares with what is available."""
