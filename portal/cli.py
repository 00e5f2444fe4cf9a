"""The `flexdesk` command."""

import os
import sys


def limit_threads() -> None:
    """Work is spread over processes, and a thread pool made before a fork can hang the child."""
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(variable, "1")


def main() -> None:
    limit_threads()
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")
    from django.core.management import execute_from_command_line

    execute_from_command_line(["flexdesk", *sys.argv[1:]])
