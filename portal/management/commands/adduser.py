import os
import sys
from getpass import getpass
from typing import Any

from django.core.management import CommandParser
from django.utils import timezone

from buildings.errors import InputError
from buildings.portfolio.models import Role
from buildings.portfolio.people import add_user, issue_token
from portal.management.base import FlexdeskCommand


class Command(FlexdeskCommand):
    is_audited = True

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("name")
        parser.add_argument("--role", required=True, choices=Role.values)
        parser.add_argument("--email", default="", metavar="ADDRESS", help="Where notifications reach them.")
        parser.add_argument(
            "--site",
            action="append",
            default=[],
            metavar="ID",
            help="A building of this owner. May be repeated.",
        )

    def run(self, **options: Any) -> None:
        user = add_user(
            options["name"],
            role=options["role"],
            password=_password(),
            sites=options["site"],
            email=options["email"],
        )
        if user.role == Role.OWNER and not options["site"]:
            self.report(
                "Warning: this owner has no buildings yet. An admin can add them under Admin, People."
            )
        self.report(f"Added {user.username} as {user.role}. The API token is shown only this once:")
        self.stdout.write(issue_token(user, now=timezone.now(), name="Made with the user"))


def _password() -> str:
    if password := os.environ.get("FLEXDESK_PASSWORD"):
        return password
    if not sys.stdin.isatty():
        raise InputError("There is no terminal to ask for a password. Set FLEXDESK_PASSWORD.")
    try:
        password, again = getpass("Password: "), getpass("The same again: ")
    except (EOFError, KeyboardInterrupt):
        raise InputError("No password was given, so nobody was added.") from None
    if password != again:
        raise InputError("The passwords differ, so nobody was added. Try again.")
    return password
