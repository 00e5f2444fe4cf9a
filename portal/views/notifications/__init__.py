"""A person's own notifications, the admin's settings, and the delivery log."""
