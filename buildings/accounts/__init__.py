"""Proving who one is: passwords, their links, the second factor and limits on guessing."""
