from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import CommandParser
from django.db import connections

from buildings.errors import InputError, is_disk_full
from portal.database import home_claimed, prepare_database, preparing, schema_locked
from portal.keeping.backup_file import read_backup
from portal.keeping.contents import fill
from portal.management.base import FlexdeskCommand
from portal.secret_key import VARIABLE, recover_key


class Command(FlexdeskCommand):
    help = "Fill an empty database from a backup."
    needs_database = False  # The backup says which tables to make.

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)

    def run(self, **options: Any) -> None:
        try:
            with read_backup(options["file"]) as backup, home_claimed():
                with preparing(), schema_locked():
                    row_count = fill(connections["default"], backup.contents)
                prepare_database()
        except OSError as error:
            if is_disk_full(error):
                raise
            raise InputError(f"Cannot read {error.filename or options['file']}: {error.strerror}.") from None
        self.stdout.write(
            f"Restored {row_count:,} rows, as they were at {backup.made_at:%Y-%m-%d %H:%M} UTC."
        )
        if not recover_key():
            self.report(
                "Warning: this data has another secret key, without which its saved secrets cannot be read. Before "
                f"you start Flexdesk, put that key in {VARIABLE} or {settings.HOME / 'secret_key'}. "
                "If it is lost, run `flexdesk secretkey adopt`, and enter the secrets again."
            )
