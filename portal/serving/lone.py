"""Running one of the site's processes by itself, under systemd or in a container."""

import logging
import os
from typing import NoReturn

from django.conf import settings

from portal.serving.processes import become
from portal.serving.supervisor import Child

logger = logging.getLogger(__name__)


def run_alone(child: Child) -> NoReturn:
    if unset := [name for name in ("DATABASE_URL", "CELERY_BROKER_URL") if not os.environ.get(name)]:
        logger.warning(
            "Without %s, the %s works only with processes whose home is also %s.",
            " and ".join(unset),
            child.name,
            settings.HOME,
        )
    become(child)
