"""An app for real workers under test, with a job that can be caught at work."""
