"""Durable work: the database owns each job, and a queue message only wakes a worker."""
