"""Storing several batches of readings as one."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

from django.db import transaction

from buildings.errors import InputError
from buildings.metering.models import Meter
from buildings.metering.readings import MeterKey, store_readings
from buildings.portfolio.lookups import appliance_named, part_named
from buildings.portfolio.models import Building
from forecasting.series.intervals import IntervalSeries
from forecasting.series.samples import SampleMeans, Samples, samples_behind


@dataclass(frozen=True)
class Batch:
    appliance: str | None
    channels: Mapping[Meter.Kind, IntervalSeries]
    plant: Mapping[tuple[str, str], IntervalSeries]  # By the field, such as `zones`, and the name in it.


def store_batches(building: Building, batches: Sequence[Batch], now: datetime) -> int:
    """Store all or none, and return how many values were new or different."""
    parts: dict[str | None, dict[MeterKey, list[IntervalSeries]]] = defaultdict(lambda: defaultdict(list))
    controls, zones = building.controls.all(), building.zones.all()
    for batch in batches:
        for kind, series in batch.channels.items():
            parts[batch.appliance][kind].append(series)
        for (field, name), series in batch.plant.items():
            if field == "controls":
                parts[None][part_named(list(controls), name, "control")].append(series)
            else:
                parts[None][part_named(list(zones), name, "zone")].append(series)
    joined = [
        (
            appliance_named(building, name) if name else None,
            {kind: _joined(layers, name or _called(kind)) for kind, layers in by_kind.items()},
        )
        for name, by_kind in parts.items()
    ]
    with transaction.atomic():
        return sum(
            store_readings(building, channels, now=now, appliance=each).count for each, channels in joined
        )


def _called(key: MeterKey) -> str:
    return key.label.lower() if isinstance(key, Meter.Kind) else key.name


def _joined(layers: list[IntervalSeries], meter_name: str) -> IntervalSeries:
    layers = [layer for layer in layers if layer or samples_behind(layer)]
    if samples := [found for layer in layers if (found := samples_behind(layer))]:
        if len(samples) < len(layers):
            raise InputError(f"Send the instants and the intervals of {meter_name} in separate requests.")
        return SampleMeans.over(Samples.overlay(samples))
    series = IntervalSeries.overlay(layers)
    if len(series) < sum(map(len, layers)):
        raise InputError(f"Two batches have readings of {meter_name} for the same time. Send each once.")
    return series
