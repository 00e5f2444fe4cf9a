from pathlib import Path
from typing import Any

from django.core.management import CommandParser
from django.db import DatabaseError, connections
from django.utils import timezone

from buildings.audit.log import record
from buildings.audit.models import Entry
from buildings.errors import InputError
from portal.database import explaining_database_errors, schema_locked
from portal.keeping.backups import back_up
from portal.management.base import FlexdeskCommand


class Command(FlexdeskCommand):
    needs_database = False  # It neither makes one nor migrates it.
    is_audited = True

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", help="Or a folder, in which the file is named by the time.")

    def run(self, **options: Any) -> None:
        database, path, now = connections["default"], Path(options["file"]), timezone.now()
        if database.vendor == "sqlite" and not Path(name := database.settings_dict["NAME"]).is_file():
            raise InputError(f"There is no database at {name}. Check FLEXDESK_HOME and DATABASE_URL.")
        if path.is_dir():
            path /= f"flexdesk-{now:%Y%m%d-%H%M%S}.backup"
        elif str(options["file"]).endswith("/"):
            raise InputError(f"There is no folder {path}. Make it, or check that its disk is mounted.")
        with explaining_database_errors(), schema_locked():
            row_count = back_up(database, path, now)
        try:
            record(Entry.Action.ADDED, "backup", path.resolve())
        except DatabaseError as error:  # A backup matters most when the database is full or failing.
            self.report(f"Warning: the backup is whole, but the audit log could not be told: {error}")
        self.report(f"Backed up {row_count:,} rows, in {path.stat().st_size / 1e6:,.1f} MB.")
        self.report("Keep the secret key too, which `flexdesk secretkey show` prints: saved secrets need it.")
        self.stdout.write(str(path))
