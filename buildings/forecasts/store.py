from datetime import datetime

from buildings.forecasts.models import FittedModel
from buildings.metering.models import Meter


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
        FittedModel.objects.bulk_create(
            [
                FittedModel(meter=self._meter, key=key, blob=blob, fitted_at=now)
                for key, blob in self._new.items()
            ],
            ignore_conflicts=True,
        )
