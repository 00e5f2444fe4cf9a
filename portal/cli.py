"""The `flexdesk` command."""

import os
import sys

from portal.overview import complaint_about, overview, version

# The shell's statuses for Ctrl-C, and for a reader such as `head` that has had enough.
INTERRUPTED, UNREAD = 130, 141
_HELP = ("help", "-h", "--help")


def limit_threads() -> None:
    """Work is spread over processes, and a thread pool made before a fork can hang the child."""
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(variable, "1")


def main() -> None:
    try:
        match sys.argv[1:]:
            case [] | ["help" | "-h" | "--help"] | ["help", "help" | "-h" | "--help"]:
                print(overview())
            case ["version" | "--version", *_]:
                print(version())
            case [first, name, *_] if first in _HELP and not name.startswith("-"):
                _run([name, "--help"])
            case arguments:
                _run(arguments)
        sys.stdout.flush()
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python flushes again as it exits.
        sys.exit(UNREAD)


def _run(arguments: list[str]) -> None:
    import django
    from django.core.exceptions import ImproperlyConfigured
    from django.core.management import execute_from_command_line, get_commands

    limit_threads()
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")
    if (name := arguments[0]) == "demo":
        os.environ["FLEXDESK_DEMO"] = "1"  # The settings choose the home, so they must know first.
    try:
        django.setup()  # Left to itself, Django hides why its settings did not load.
        if name not in ("help", *get_commands()):
            sys.exit(complaint_about(name, get_commands()))
        execute_from_command_line(["flexdesk", *arguments])
    except ImproperlyConfigured as error:
        sys.exit(f"Cannot start: {error}")
