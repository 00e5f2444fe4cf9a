"""An event for a thousand buildings, on a running site."""
