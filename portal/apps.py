from importlib import import_module
from typing import Any

from django.apps import AppConfig, apps
from django.db.models.signals import pre_migrate


class PortalConfig(AppConfig):
    name = "portal"

    def ready(self) -> None:
        import_module("portal.celery")  # Any process may announce a job.
        pre_migrate.connect(_before_migrating, sender=apps.get_app_config("portfolio"))


def _before_migrating(**details: Any) -> None:
    from portal.keeping.backups import before_migrating  # Most processes never migrate.

    before_migrating(details["using"], details["plan"])
