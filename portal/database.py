"""Making the database ready for a command."""

from django.conf import settings
from django.core.management import CommandError, call_command
from django.db import DatabaseError, connection
from django.db.migrations.executor import MigrationExecutor

from portal.home import make_home


def prepare_database() -> None:
    """Create the home, and create or migrate the database, where that is needed."""
    try:
        make_home(settings.HOME)
        (settings.HOME / "queue").mkdir(exist_ok=True)
    except OSError as error:
        raise CommandError(
            f"Cannot use {settings.HOME} as the home: {error.strerror}. Set FLEXDESK_HOME to a folder you can write."
        ) from error
    try:
        executor = MigrationExecutor(connection)
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            call_command("migrate", verbosity=0, skip_checks=True)
    except DatabaseError as error:
        raise CommandError(
            f"Cannot open the database: {str(error).strip()}. Check DATABASE_URL and FLEXDESK_HOME."
        ) from error
