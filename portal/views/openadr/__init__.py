"""Admin: connections to OpenADR servers."""
