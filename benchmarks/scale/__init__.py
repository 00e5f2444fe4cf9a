"""A thousand buildings on PostgreSQL and Redis. docs/scale.md has the method."""
