"""The edge: settings, URLs, pages, the API and commands."""
