"""A Celery application for beat alone. It sends tasks by name, so it need not load Django's apps or pandas."""

from celery import Celery

app = Celery("flexdesk", fixups=[])
app.config_from_object("django.conf:settings", namespace="CELERY")
