"""A number that changes with every write of a row, so that a copy of the row can be known to be current.

It is random, since a counter would repeat itself after a rollback or a restore.
"""

import secrets
from typing import Any, TypeVar

from django.db import models

Row = TypeVar("Row", bound=models.Model)


def new_stamp() -> int:
    return secrets.randbits(63)


class StampedQuerySet(models.QuerySet[Row]):
    def update(self, **values: Any) -> int:
        return super().update(**values, stamp=new_stamp())


class Stamped(models.Model):
    stamp = models.BigIntegerField(default=new_stamp, editable=False)

    objects = StampedQuerySet.as_manager()

    class Meta:
        abstract = True

    def save(self, *args: Any, **options: Any) -> None:
        self.stamp = new_stamp()
        if fields := options.get("update_fields"):
            options["update_fields"] = [*fields, "stamp"]
        super().save(*args, **options)
