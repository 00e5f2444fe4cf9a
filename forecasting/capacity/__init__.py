"""From load to availability, and from availability to deviations."""
