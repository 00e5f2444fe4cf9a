from datetime import datetime, timedelta

from django.db.models import Q

from buildings.forecasts.models import FittedModel
from buildings.metering.models import Meter

UNUSED_FOR = timedelta(hours=6)


class DatabaseModelStore:
    """A meter's fitted models. Nothing is written until `save`, which a job calls as it finishes."""

    def __init__(self, meter: Meter) -> None:
        self._meter = meter
        self._stored = {key: bytes(blob) for key, blob in meter.fitted_models.values_list("key", "blob")}
        self._used: set[str] = set()
        self._new: dict[str, bytes] = {}

    def get(self, key: str) -> bytes | None:
        self._used.add(key)
        return self._new.get(key, self._stored.get(key))

    def put(self, key: str, blob: bytes) -> None:
        self._new[key] = blob

    def save(self, now: datetime) -> None:
        """Store the new fits, and drop those that were not needed, or could not be read."""
        spent = [key for key in self._stored if key not in self._used or key in self._new]
        self._meter.fitted_models.filter(key__in=spent).delete()
        _insert(self._meter, self._new, now)


class ApplianceModelStore:
    """The same for an appliance, whose fits its own job and its building's plan both use."""

    def __init__(self, meter: Meter, most_new: int | None = None) -> None:
        self._meter, self._most_new = meter, most_new
        self._used: set[str] = set()
        self._new: dict[str, bytes] = {}

    def get(self, key: str) -> bytes | None:
        self._used.add(key)
        if key in self._new:
            return self._new[key]
        blob = self._meter.fitted_models.filter(key=key).values_list("blob", flat=True).first()
        return None if blob is None else bytes(blob)

    def put(self, key: str, blob: bytes) -> None:
        self._new[key] = blob
        if self._most_new and len(self._new) > self._most_new:
            del self._new[next(iter(self._new))]

    def save(self, now: datetime) -> None:
        """`fitted_at` here tells when it was last used, since neither job knows what the other needs."""
        if not Meter.objects.filter(pk=self._meter.pk).exists():
            return
        fits = self._meter.fitted_models
        fits.filter(key__in=self._used, fitted_at__lt=now - UNUSED_FOR / 4).update(fitted_at=now)
        fits.filter(Q(key__in=self._new) | Q(fitted_at__lt=now - UNUSED_FOR)).delete()
        _insert(self._meter, self._new, now)


def _insert(meter: Meter, blobs: dict[str, bytes], now: datetime) -> None:
    FittedModel.objects.bulk_create(
        [FittedModel(meter=meter, key=key, blob=blob, fitted_at=now) for key, blob in blobs.items()],
        ignore_conflicts=True,
    )
