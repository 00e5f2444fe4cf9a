"""The ways of sending. Each returns what to log or raises CallFailed, and none touches the database."""
