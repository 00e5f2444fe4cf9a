"""The product's settings, kept away from the user's own home and broker."""

import atexit
import os
import shutil
import tempfile

from portal.cli import limit_threads
from portal.home import secret_key

limit_threads()
os.environ["FLEXDESK_HOME"] = tempfile.mkdtemp(prefix="flexdesk-test-")
atexit.register(shutil.rmtree, os.environ["FLEXDESK_HOME"], ignore_errors=True)
for name in ("CELERY_BROKER_URL", "FLEXDESK_PROXIES", "FLEXDESK_SECRET_KEY"):
    os.environ.pop(name, None)
os.environ["FLEXDESK_ALLOWED_NETWORKS"] = "127.0.0.1"  # Where the tests' own servers listen.

from portal.settings import *  # noqa: E402, F403
from portal.settings import DATABASES, HOME  # noqa: E402

(HOME / "queue").mkdir()
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    DATABASES["default"]["TEST"] = {"NAME": HOME / "test.sqlite3"}  # A file, so that threads lock as in use.
SECRET_KEY = secret_key(HOME)  # On PostgreSQL too, where tests without a database could not read it.
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True  # Otherwise every new test client lists all the static files.
