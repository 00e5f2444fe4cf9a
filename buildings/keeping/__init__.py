"""What is kept, and for how long: archiving and retention."""
