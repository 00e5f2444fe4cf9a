"""`./run bench NAME`: the product measured against its targets and its peers."""
