"""What stands between a request and a page: who is there, and the record of what they do."""
