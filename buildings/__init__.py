"""The Django apps. Services take the current time as an argument, so any day can be run."""
