"""Running one of the site's processes by itself, under systemd or in a container."""

import logging
import os
import sys
from typing import NoReturn

from django.conf import settings
from django.db import connections

from portal.serving.supervisor import IMPORT_ROOT, Child

logger = logging.getLogger(__name__)


def become(child: Child) -> NoReturn:
    """Replace this process, so that signals reach the real one and the memory of starting up is given back."""
    if unset := [name for name in ("DATABASE_URL", "CELERY_BROKER_URL") if not os.environ.get(name)]:
        logger.warning(
            "Without %s, the %s works only with processes whose home is also %s.",
            " and ".join(unset),
            child.name,
            settings.HOME,
        )
    connections.close_all()
    for descriptor in child.descriptors:
        os.set_inheritable(descriptor, True)
    sys.stdout.flush()
    os.chdir(IMPORT_ROOT)
    os.execve(sys.executable, [sys.executable, "-m", *child.arguments], child.environment)
