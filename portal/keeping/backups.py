"""Making a backup, on request or before an upgrade."""

import logging
from datetime import datetime
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import CommandError
from django.db import connections
from django.db.backends.base.base import BaseDatabaseWrapper
from django.utils import timezone

from buildings.errors import InputError, is_disk_full
from portal.keeping.backup_file import Backup, is_backup, write_backup
from portal.keeping.contents import snapshot
from portal.keeping.versions import migrations_of, refuse_newer

logger = logging.getLogger(__name__)


def back_up(database: BaseDatabaseWrapper, path: Path, now: datetime) -> int:
    """Return the number of rows."""
    try:
        if path.exists() and not is_backup(path):
            raise InputError(f"{path} exists and is not a backup, so it is left alone. Choose another name.")
        with snapshot(database) as contents:
            return write_backup(path, Backup(now, contents))
    except OSError as error:
        cause = "the disk is full. Free some space" if is_disk_full(error) else error.strerror
        raise InputError(f"Cannot write the backup {path}: {cause}. Nothing was changed.") from None


def before_migrating(using: str, plan: list[Any]) -> None:
    """Refuse a newer database, and back up an embedded one, whichever command migrates it."""
    database, now = connections[using], timezone.now()
    migrations = migrations_of(database)
    try:
        refuse_newer(migrations, "The database")
        if plan and migrations and database.vendor == "sqlite":
            folder = settings.HOME / "backups"
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            # With the version in its name, trying again after a migration has failed keeps the first backup.
            path = folder / f"before-upgrade-{now:%Y%m%d}-{len(migrations)}.backup"
            back_up(database, path, now)
            logger.warning("Upgrading the database. It was first backed up to %s", path)
    except InputError as error:
        raise CommandError(str(error)) from None
