from django.contrib.auth import SESSION_KEY
from django.contrib.sessions.models import Session

from buildings.portfolio.models import User


def end_sessions_of(user: User) -> None:
    """For good. A session that is only refused would work again once its person was as before."""
    theirs = [
        each.pk for each in Session.objects.iterator() if each.get_decoded().get(SESSION_KEY) == str(user.pk)
    ]
    Session.objects.filter(pk__in=theirs).delete()
