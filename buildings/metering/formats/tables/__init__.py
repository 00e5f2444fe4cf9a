"""The one reader for tables of any layout. It goes by content, never by who exported it."""
