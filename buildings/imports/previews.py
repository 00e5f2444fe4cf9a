"""What a file would bring, in a form small enough to keep and to show. Times are minutes since 1970 UTC."""

import hashlib
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from datetime import timedelta
from typing import Any, Self

import numpy as np

from buildings.imports.understanding import Understanding
from buildings.metering.formats.channels import Reading
from buildings.metering.models import LOAD_KINDS, Meter
from buildings.metering.readings import MeterKey, kind_of_key, name_of_key
from buildings.portfolio.models import Control
from forecasting.series.comparison import Overlap, gaps_in, mean_by_hour
from forecasting.series.grid import Floats, Grid, floor_to_interval, to_minute
from forecasting.series.intervals import IntervalSeries

ROWS_LISTED = 100
_MOST_POINTS = 3000
_STEPS_MINUTES = (1, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440, 10_080)
_LEAST_CONTEXT = timedelta(days=3)
_PROFILE_CONTEXT = timedelta(days=28)

Values = list[float | None]


@dataclass(frozen=True)
class MeterPreview:
    kind: str
    channel: str
    unit: str
    is_register: bool
    interval_minutes: list[int]
    start: int
    end: int
    count: int
    total_kwh: float
    mean: float
    lowest: float
    highest: float
    gap_count: int
    missing_minutes: int
    gaps: list[tuple[int, int]]  # The longest: start and length.
    added_count: int
    same_count: int
    changed_count: int
    changed_from_kwh: float
    changed_to_kwh: float
    changes: list[tuple[int, float, float]]  # The largest: start, old and new.
    chart_start: int
    chart_minutes: int
    new_values: Values
    old_values: Values
    new_by_hour: Values
    old_by_hour: Values
    name: str = ""
    stored_unit: str = ""

    @property
    def is_load(self) -> bool:
        return self.kind in (*LOAD_KINDS, Meter.Kind.APPLIANCE)

    @property
    def shown_unit(self) -> str:
        return self.stored_unit if self.kind == Meter.Kind.CONTROL else Meter(kind=self.kind).unit


@dataclass(frozen=True)
class Preview:
    digest: str  # Of the readings, so that nothing else is stored than what was shown.
    format: str
    timezone: str
    remembered: dict[str, str]
    assumptions: list[str]
    doubts: list[str]
    warnings: list[str]
    meters: list[MeterPreview]

    @classmethod
    def of(
        cls, found: Understanding, held: Mapping[MeterKey, IntervalSeries], doubts: list[str], timezone: str
    ) -> Self:
        meters = [_of_meter(kind, reading, held[kind], timezone) for kind, reading in found.readings.items()]
        said = found.remembered, found.assumptions, doubts, found.warnings
        return cls(digest_of(found.channels), found.format, found.timezone, *said, meters)

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> Self:
        return cls(**fields | {"meters": [MeterPreview(**meter) for meter in fields["meters"]]})

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @property
    def news_count(self) -> int:
        return sum(meter.added_count + meter.changed_count for meter in self.meters)

    @property
    def changed_count(self) -> int:
        return sum(meter.changed_count for meter in self.meters)


def digest_of(channels: Mapping[MeterKey, IntervalSeries]) -> str:
    digest = hashlib.sha256()
    labelled = {
        key.value if isinstance(key, Meter.Kind) else f"{kind_of_key(key)} {key.pk}": series
        for key, series in channels.items()
    }
    for label, series in sorted(labelled.items()):
        digest.update(label.encode())
        for array in (series.start_minutes, series.minutes, series.values):
            digest.update(array.tobytes())
    return digest.hexdigest()


def _of_meter(key: MeterKey, reading: Reading, old: IntervalSeries, timezone: str) -> MeterPreview:
    new, kind = reading.series, kind_of_key(key)
    overlap, (gap_starts, gap_minutes) = Overlap.of(new, old), gaps_in(new)
    changed, replaced = new.select(overlap.is_changed), overlap.old_values[overlap.is_changed]
    longest = np.argsort(-gap_minutes, kind="stable")[:ROWS_LISTED]
    largest = np.argsort(-np.abs(changed.values - replaced), kind="stable")[:ROWS_LISTED]
    grid = _chart_grid(new, old, timezone)
    return MeterPreview(
        kind=kind.value,
        channel=reading.channel,
        unit=reading.unit,
        is_register=bool(reading.is_register),
        interval_minutes=np.unique(new.minutes).tolist(),
        start=to_minute(new.start),
        end=to_minute(new.end),
        count=len(new),
        total_kwh=float(new.values @ new.minutes / 60),
        mean=float(np.average(new.values, weights=new.minutes)),
        lowest=float(new.values.min()),
        highest=float(new.values.max()),
        gap_count=len(gap_minutes),
        missing_minutes=int(gap_minutes.sum()),
        gaps=[(int(gap_starts[at]), int(gap_minutes[at])) for at in longest],
        added_count=int(overlap.is_added.sum()),
        same_count=int(overlap.is_same.sum()),
        changed_count=len(changed),
        changed_from_kwh=float(replaced @ changed.minutes / 60),
        changed_to_kwh=float(changed.values @ changed.minutes / 60),
        changes=[
            (int(changed.start_minutes[at]), float(replaced[at]), float(changed.values[at])) for at in largest
        ],
        chart_start=to_minute(grid.start),
        chart_minutes=grid.minutes,
        new_values=_listed(new.mean_over(grid, min_coverage=0)),
        old_values=_listed(old.mean_over(grid, min_coverage=0)),
        new_by_hour=_listed(mean_by_hour(new, timezone)),
        old_by_hour=_listed(mean_by_hour(_nearest(old, new), timezone)),
        name=name_of_key(key),
        stored_unit=key.unit if isinstance(key, Control) else Meter(kind=kind).unit,
    )


def _chart_grid(new: IntervalSeries, old: IntervalSeries, timezone: str) -> Grid:
    context = max((new.end - new.start) / 3, _LEAST_CONTEXT)
    near = old.overlapping(new.start - context, new.end + context) or new
    start, end = min(new.start, near.start), max(new.end, near.end)
    least_minutes = max(np.median(new.minutes), (to_minute(end) - to_minute(start)) / _MOST_POINTS)
    minutes = next((step for step in _STEPS_MINUTES if step >= least_minutes), _STEPS_MINUTES[-1])
    return Grid.spanning(floor_to_interval(start, minutes, timezone), end, minutes)


def _nearest(old: IntervalSeries, new: IntervalSeries) -> IntervalSeries:
    if not old:
        return old
    start, end = min(new.start, old.end), max(new.end, old.start)
    return old.overlapping(start - _PROFILE_CONTEXT, end + _PROFILE_CONTEXT)


def _listed(values: Floats) -> Values:
    return [None if np.isnan(value) else float(f"{value:.6g}") for value in values]
