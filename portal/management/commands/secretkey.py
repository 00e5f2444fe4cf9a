from typing import Any

from django.core.management import CommandParser

from buildings.audit.log import record
from buildings.audit.models import Entry
from buildings.errors import InputError
from portal.database import prepare_database
from portal.management.base import FlexdeskCommand
from portal.secret_key import adopt_own_key, agreed_key, would_leave_others_behind


class Command(FlexdeskCommand):
    needs_database = False  # Or a key that differs would be refused before it could be adopted.
    is_audited = True

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "action",
            choices=["show", "adopt"],
            help="Adopting another key signs everyone out, and saved secrets must be entered again",
        )

    def run(self, **options: Any) -> None:
        prepare_database()
        if options["action"] == "show":
            self.stdout.write(agreed_key())
        elif would_leave_others_behind():
            raise InputError("Other Flexdesk processes are running with the old key. Stop them all first.")
        else:
            adopt_own_key()
            record(Entry.Action.CHANGED, "secret key", "The installation's")
            self.report("This machine's key is now the installation's.")
