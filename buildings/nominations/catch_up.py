"""Nominating without a worker."""

from datetime import datetime

from buildings.nominations.suggesting import make_round, save_round
from buildings.portfolio.models import Programme


def nominate_due(now: datetime) -> None:
    """Do at once what the jobs would: freeze or replay what is past its gate, and draft the rest."""
    for programme in Programme.objects.all():
        save_round(make_round(programme, now, waits=False), now)
