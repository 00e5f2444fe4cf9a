"""Making the home and the database ready for a command."""

from django.apps import apps
from django.conf import settings
from django.core.management import CommandError, call_command
from django.db import DatabaseError, connection
from django.db.migrations.executor import MigrationExecutor
from filelock import FileLock

from portal.home import make_home


def prepare_home() -> None:
    try:
        make_home(settings.HOME)
        (settings.HOME / "migrate.lock").touch()  # Proves that the folder can be written.
    except OSError as error:
        raise CommandError(
            f"Cannot use {settings.HOME} as the home: {error.strerror}. Set FLEXDESK_HOME to a folder you can write."
        ) from error


def prepare_database() -> None:
    """Create the home, and create or migrate the database, where that is needed."""
    prepare_home()
    try:
        with FileLock(settings.HOME / "migrate.lock"):  # Two commands may meet a new home together.
            executor = MigrationExecutor(connection)
            if not connection.introspection.table_names():
                _create_tables(executor)
            elif executor.migration_plan(executor.loader.graph.leaf_nodes()):
                call_command("migrate", verbosity=0, skip_checks=True)
    except DatabaseError as error:
        raise CommandError(
            f"Cannot open the database: {str(error).strip()}. Check DATABASE_URL and FLEXDESK_HOME."
        ) from error


def _create_tables(executor: MigrationExecutor) -> None:
    """Straight from the models, which takes a small share of the time that replaying the migrations does."""
    with connection.schema_editor() as editor:
        for model in [executor.recorder.Migration, *apps.get_models()]:
            editor.create_model(model)
        executor.recorder.migration_qs.bulk_create(
            executor.recorder.Migration(app=app, name=name) for app, name in executor.loader.disk_migrations
        )
