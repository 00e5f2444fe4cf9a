"""The WSGI application: `portal.wsgi:application`."""

import os

from django.core.wsgi import get_wsgi_application

from buildings.jobs.heartbeats import WEB, start_heartbeat
from portal.cli import limit_threads

limit_threads()
os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")
application = get_wsgi_application()
start_heartbeat([WEB])  # From its start, the other processes are given time for theirs.
