"""Events, who is called to them, and how delivery is going."""
