"""A database's version is the set of migrations that it has had."""

from collections.abc import Collection

from django.apps import apps
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Model

from buildings.errors import InputError

MigrationKey = tuple[str, str]  # The app, and the migration's name.


def migrations_of(database: BaseDatabaseWrapper) -> list[MigrationKey]:
    return sorted(MigrationRecorder(database).applied_migrations())


def known_migrations() -> list[MigrationKey]:
    on_disk = MigrationLoader(None).disk_migrations
    return sorted({*on_disk, *((app, name) for each in on_disk.values() for app, name in each.replaces)})


def refuse_newer(migrations: Collection[MigrationKey], subject: str) -> None:
    if unknown := sorted(set(migrations) - set(known_migrations())):
        raise InputError(
            f"{subject} is from a newer version of Flexdesk: this one lacks its migration "
            f"{'.'.join(unknown[0])}. Nothing was changed. Install the newer version."
        )


def models_of(database: BaseDatabaseWrapper) -> list[type[Model]]:
    """Return a model for each table, as it was at the database's version."""
    loader = MigrationLoader(database)
    applied = [key for key in loader.graph.nodes if key in loader.applied_migrations]
    registry = apps if len(applied) == len(loader.graph.nodes) else loader.project_state(applied).apps
    models = registry.get_models(include_auto_created=True)
    return [model for model in models if model._meta.managed and not model._meta.proxy]
