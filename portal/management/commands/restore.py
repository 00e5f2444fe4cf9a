from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import CommandParser
from django.db import connections

from buildings.audit.log import record
from buildings.audit.models import Entry
from portal.database import home_claimed, prepare_database, preparing, schema_locked
from portal.keeping.backup_file import read_backup
from portal.keeping.contents import fill
from portal.management.base import FlexdeskCommand
from portal.secret_key import VARIABLE, recover_key


class Command(FlexdeskCommand):
    needs_database = False  # The backup says which tables to make.
    is_audited = True

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, help="as `flexdesk backup` wrote it")

    def run(self, **options: Any) -> None:
        path = Path(options["file"])
        with read_backup(path) as backup, home_claimed():
            with preparing(), schema_locked():
                row_count = fill(connections["default"], backup.contents)
            prepare_database()
            made_at = f"{backup.made_at:%Y-%m-%d %H:%M} UTC"
            record(
                Entry.Action.CHANGED, "database", f"Restored as it was at {made_at}, from {path.resolve()}"
            )
        self.stdout.write(f"Restored {row_count:,} rows, as they were at {made_at}.")
        if not recover_key():
            self.report(
                "Warning: this data has another secret key, without which its saved secrets cannot be read. Before "
                f"you start Flexdesk, put that key in {VARIABLE} or {settings.HOME / 'secret_key'}. "
                "If it is lost, run `flexdesk secretkey adopt`, and enter the secrets again."
            )
