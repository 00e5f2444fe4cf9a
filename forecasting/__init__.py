"""Numbers in, numbers out: no Django, Celery, clock, file or network. Every name is internal."""
