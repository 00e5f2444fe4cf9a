"""The WSGI application: `portal.wsgi:application`."""

import os

from django.core.wsgi import get_wsgi_application

from portal.cli import limit_threads

limit_threads()
os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")
application = get_wsgi_application()
