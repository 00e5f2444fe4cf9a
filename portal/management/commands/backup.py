from pathlib import Path
from typing import Any

from django.core.management import CommandParser
from django.db import connections
from django.utils import timezone

from buildings.errors import InputError
from portal.database import explaining_database_errors, schema_locked
from portal.keeping.backups import back_up
from portal.management.base import FlexdeskCommand


class Command(FlexdeskCommand):
    help = "Write the whole database to one file. Flexdesk may be running."
    needs_database = False  # It neither makes one nor migrates it.

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, help="Or a folder, in which the file is named by the time.")

    def run(self, **options: Any) -> None:
        database, path, now = connections["default"], options["file"], timezone.now()
        if database.vendor == "sqlite" and not Path(name := database.settings_dict["NAME"]).is_file():
            raise InputError(f"There is no database at {name}. Check FLEXDESK_HOME and DATABASE_URL.")
        if path.is_dir():
            path /= f"flexdesk-{now:%Y%m%d-%H%M%S}.backup"
        with explaining_database_errors(), schema_locked():
            row_count = back_up(database, path, now)
        self.report(f"Backed up {row_count:,} rows, in {path.stat().st_size / 1e6:,.1f} MB.")
        self.report("Keep the secret key too, which `flexdesk secretkey show` prints: saved secrets need it.")
        self.stdout.write(str(path))
