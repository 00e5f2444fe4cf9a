from typing import Any

from django.conf import settings
from django.db import connections

from buildings.audit.log import record
from buildings.audit.models import Entry
from buildings.errors import InputError
from portal.database import home_claimed, prepare_database, preparing, schema_locked
from portal.keeping.moving import move
from portal.management.base import FlexdeskCommand


class Command(FlexdeskCommand):
    needs_database = False  # The embedded database says which tables to make.
    is_audited = True

    def run(self, **options: Any) -> None:
        target, embedded = connections["default"], settings.HOME / "flexdesk.sqlite3"
        if target.vendor != "postgresql":
            raise InputError("Set DATABASE_URL to the PostgreSQL database to move to, which must be empty.")
        if not embedded.is_file():
            raise InputError(f"There is no embedded database at {embedded}. Check FLEXDESK_HOME.")
        with home_claimed():
            with preparing(), schema_locked():
                row_count = move(embedded, target)
            prepare_database()
            record(Entry.Action.CHANGED, "database", f"Moved here from {embedded}")
        self.stdout.write(f"Moved {row_count:,} rows, and each table's count agrees.")
        self.report(f"From now on, keep DATABASE_URL set. {embedded} is unchanged, and will fall behind.")
        self.report(
            "Other machines need FLEXDESK_SECRET_KEY set to what `flexdesk secretkey show` prints here."
        )
