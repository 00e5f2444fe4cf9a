"""The `flexdesk` command."""

import os
import sys

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line

from portal.overview import overview

INTERRUPTED = 130  # The shell's status for Ctrl-C.


def limit_threads() -> None:
    """Work is spread over processes, and a thread pool made before a fork can hang the child."""
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(variable, "1")


def main() -> None:
    limit_threads()
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")
    if sys.argv[1:2] == ["demo"]:
        os.environ["FLEXDESK_DEMO"] = "1"  # The settings choose the home, so they must know first.
    try:
        settings.INSTALLED_APPS  # noqa: B018  Left to itself, Django hides why its settings did not load.
        if sys.argv[1:] in ([], ["-h"], ["--help"]):
            print(overview())
        else:
            execute_from_command_line(["flexdesk", *sys.argv[1:]])
    except ImproperlyConfigured as error:
        sys.exit(f"Cannot start: {error}")
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
