"""What `flexdesk` prints when it is given no command."""

import textwrap

import django
from django.core.management import get_commands, load_command_class


def overview() -> str:
    """List the product's own commands, which Django's help would bury among its own."""
    django.setup()
    names = sorted(name for name, app in get_commands().items() if app == "portal")
    lines = [
        textwrap.fill(
            load_command_class("portal", name).help,
            width=80,
            initial_indent=f"  {name:<10}",
            subsequent_indent=" " * 12,
        )
        for name in names
    ]
    more = "`flexdesk help COMMAND` shows a command's options. `flexdesk help` adds Django's commands."
    return "\n".join(["Usage: flexdesk COMMAND [OPTIONS]", "", *lines, "", more])
